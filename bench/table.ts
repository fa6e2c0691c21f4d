// The benchmark's tables, for a terminal and for the page.

export interface Table {
  title: string;
  columns: string[];
  rows: string[][];
  /** What a reader needs to know about the figures. */
  note?: string;
}

export function markdown(columns: string[], rows: string[][]): string {
  const rule = columns.map((_, k) => (k === 0 ? '---' : '---:'));
  return [columns, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function section({ title, columns, rows, note }: Table): string {
  return [`### ${title}`, markdown(columns, rows), ...(note ? [note] : [])].join('\n\n');
}

/** Shows a row on standard error as soon as it is known. */
export function shown(row: string[]): string[] {
  console.error(`  ${row.join(' | ')}`);
  return row;
}

/** A measurement, to the three digits that it is worth. */
export const figure = (value: number) => (value >= 1000 ? value.toFixed(0) : value.toPrecision(3));

export const megabytes = (bytes: number) => (bytes / 1e6).toFixed(0);

export function median(values: number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: number[]): number {
  return values.reduce((product, value) => product * value, 1) ** (1 / values.length);
}

/** The geometric mean of the ratios that were measured, with their range. */
export function ratioSummary(all: number[]): string {
  const ratios = all.filter((ratio) => ratio > 0 && Number.isFinite(ratio));
  if (ratios.length === 0) return 'not measured';
  const [mean, least, most] = [geometricMean(ratios), Math.min(...ratios), Math.max(...ratios)].map((r) =>
    r.toFixed(2),
  );
  return `geometric mean **${mean}**, from ${least} to ${most}`;
}
