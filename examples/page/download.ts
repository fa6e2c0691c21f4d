import type { Bytes } from '../../src/io/bytes/input.js';
import { type Shape, writeVtu } from '../../src/io/model/vtu.js';
import { writeLabelled, writeVectors } from '../../src/io/write.js';
import { Pacer } from '../../src/support/pacer.js';
import { create } from './dom.js';
import type { Summary } from './protocol.js';

/** How long the browser is given to start saving a file. */
const DOWNLOAD_MS = 60_000;

export interface Vectors {
  /** What the button calls them. */
  what: string;
  /** The file's name, without its ending. */
  stem: string;
  shapes: Shape[];
  converged: boolean;
}

/** The Worker may be busy, so the file is made here, in slices. */
async function save(content: Iterable<Bytes>, name: string): Promise<void> {
  const pacer = new Pacer();
  const chunks: BlobPart[] = [];
  for (const chunk of content) {
    chunks.push(chunk);
    await pacer.breathe();
  }
  const href = URL.createObjectURL(new Blob(chunks));
  create('a', { href, download: name }).click();
  window.setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

/**
 * A button for Matrix Market; one for CSV if there are labels or frequencies for it to carry; and one for the mesh. If
 * the vectors have not converged, both the buttons and the files' names say so.
 */
export function downloadButtons(
  { what, stem, shapes, converged }: Vectors,
  { labels, body }: Summary,
): HTMLButtonElement[] {
  const names = shapes.map(({ name }) => name);
  const button = (label: string, ending: string, write: () => Iterable<Bytes>) => {
    const element = create(
      'button',
      { type: 'button', class: 'small', 'data-tone': converged ? 'plain' : 'warn' },
      label,
    );
    element.addEventListener('click', () => save(write(), `${stem}${converged ? '' : '-unconverged'}.${ending}`));
    return element;
  };
  const carried = [labels && 'labels', shapes[0].facts && 'frequencies'].filter(Boolean).join(' and ');
  return [
    button(converged ? `Download ${what}` : `Download unconverged ${what}`, 'mtx', () => writeVectors(shapes, 'mtx')),
    ...(carried ? [button(`CSV with ${carried}`, 'csv', () => writeLabelled(shapes, labels, names))] : []),
    ...(body ? [button('For ParaView', 'vtu', () => writeVtu(body.nodal, shapes))] : []),
  ];
}
