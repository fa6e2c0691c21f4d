const HEAD_BYTES = 4096;

/** The start of a file's text, through gzip if it has that. */
async function headOf(file: File): Promise<string> {
  const head = new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer());
  if (head[0] !== 0x1f || head[1] !== 0x8b) return new TextDecoder().decode(head);
  const reader = file.stream().pipeThrough(new DecompressionStream('gzip')).getReader();
  const { value } = await reader.read();
  await reader.cancel();
  return new TextDecoder().decode(value?.subarray(0, HEAD_BYTES));
}

/** The comment under a Matrix Market banner, where collections say what a matrix is. Other files have none. */
export async function commentOf(file: File): Promise<string> {
  const [banner, ...lines] = (await headOf(file).catch(() => '')).split(/\r\n?|\n/);
  if (!/^%+MatrixMarket/i.test(banner)) return '';
  return lines
    .filter((line) => line.startsWith('%'))
    .map((line) => line.replace(/^%+ ?/, ''))
    .filter((line) => !/^[-=\s]*$/.test(line))
    .join('\n');
}
