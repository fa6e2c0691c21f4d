/**
 * Rows of cells as lines of text, with the first `left` columns flush left and the rest flush right.
 * The last cell of a row that is shorter than the first is a remark, which runs across the remaining columns.
 */
export function alignColumns(rows: string[][], left: number): string {
  const isRemark = (row: string[], k: number) => row.length < rows[0].length && k === row.length - 1;
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => (isRemark(row, k) ? 0 : (row[k]?.length ?? 0)))));
  const padded = (cell: string, k: number, row: string[]) =>
    k < left || isRemark(row, k) ? cell.padEnd(widths[k]) : cell.padStart(widths[k]);
  return rows.map((row) => row.map(padded).join('  ').trimEnd()).join('\n');
}

export const WIDTH = 80;
const LABEL_WIDTH = 12;

/** Breaks each long line at spaces, and indents what is carried over. A word is never broken. */
export function wrapped(text: string, indent = 0, width = WIDTH): string {
  const broken = (line: string) => {
    const lines = [];
    let rest = line;
    while (rest.length > width) {
      const last = rest.lastIndexOf(' ', width);
      const at = last > indent ? last : rest.indexOf(' ', Math.max(width, indent));
      if (at < 0) break;
      lines.push(rest.slice(0, at));
      rest = ' '.repeat(indent) + rest.slice(at + 1);
    }
    return [...lines, rest];
  };
  return text.split('\n').flatMap(broken).join('\n');
}

/** Lines that each start with a label, and whose texts wrap beside it. */
export function labelledLines(rows: [label: string, text: string][]): string {
  const indent = Math.max(LABEL_WIDTH, ...rows.map(([label]) => label.length + 2));
  return rows.map(([label, text]) => wrapped(label.padEnd(indent) + text, indent)).join('\n');
}
