/** Where a frame is drawn. */
export interface Screen {
  format: GPUTextureFormat;
  /** Lets `draw` add the frame's picture to the encoder. */
  encode(encoder: GPUCommandEncoder, draw: (view: GPUTextureView) => void): void;
  /** Is called once that has been submitted. */
  show?(): Promise<void>;
}

export function canvasScreen(device: GPUDevice, canvas: HTMLCanvasElement): Screen {
  const format = navigator.gpu.getPreferredCanvasFormat();
  const context = canvas.getContext('webgpu') as GPUCanvasContext;
  context.configure({ device, format });
  return { format, encode: (_, draw) => draw(context.getCurrentTexture().createView()) };
}

/** A software adapter may lose its device if it presents, so its picture is copied. The width is a multiple of 64. */
export function copiedScreen(device: GPUDevice, canvas: HTMLCanvasElement): Screen {
  const { width, height } = canvas;
  const format = 'rgba8unorm';
  const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
  const texture = device.createTexture({ size: [width, height], format, usage });
  const buffer = device.createBuffer({
    size: 4 * width * height,
    usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
  });
  return {
    format,
    encode(encoder, draw) {
      draw(texture.createView());
      encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 4 * width }, [width, height]);
    },
    async show() {
      await buffer.mapAsync(GPUMapMode.READ);
      canvas.getContext('2d')?.putImageData(new ImageData(new Uint8ClampedArray(buffer.getMappedRange()), width), 0, 0);
      buffer.unmap();
    },
  };
}
