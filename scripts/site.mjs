// Builds the page in memory, and serves a set of files to this machine alone.
import { createServer } from 'node:http';
import { extname, relative } from 'node:path';
import { build } from 'esbuild';
import { esbuildOptions, root } from './assets.mjs';

const HOST = '127.0.0.1';
const TYPES = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.mjs': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.map': 'application/json',
};

/** These make a page cross-origin isolated, without which its threads cannot share memory. */
export const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

/** The page's static files: a map from name to bytes. */
export async function buildPage() {
  const entries = {
    index: 'index.html',
    icon: 'icon.svg',
    style: 'style.css',
    main: 'main.ts',
    scene: 'scene/main.ts',
    worker: 'worker/main.ts',
  };
  const { outputFiles } = await build({
    ...esbuildOptions,
    entryPoints: Object.entries(entries).map(([out, file]) => ({ in: `examples/page/${file}`, out })),
    loader: { '.html': 'copy', '.svg': 'copy' },
    outdir: root,
    minify: true,
    sourcemap: true,
    write: false,
  });
  return new Map(outputFiles.map(({ path, contents }) => [relative(root, path), contents]));
}

/** Serves a map from name to bytes. Port 0 takes any free one. */
export function serve(files, port = 0) {
  const server = createServer((request, response) => {
    const name = request.url.split('?')[0].slice(1) || 'index.html';
    if (!files.has(name)) return response.writeHead(404).end('Not found');
    const type = TYPES[extname(name)] ?? 'text/plain';
    response.writeHead(200, { 'Content-Type': type, 'Cache-Control': 'no-cache', ...ISOLATION });
    response.end(files.get(name));
  });
  const close = () => server.close().closeAllConnections();
  return new Promise((resolve, reject) => {
    server.on('error', reject);
    server.listen(port, HOST, () => resolve({ url: `http://${HOST}:${server.address().port}/`, close }));
  });
}
