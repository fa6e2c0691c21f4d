import type { Labels } from '../model/labels.js';
import type { Note } from '../notes.js';

/** What a reader knows of an array besides its numbers. */
export interface Annotations {
  /** Of the rows, and of the columns too in a square matrix. */
  labels?: Labels;
  notes?: Note[];
}
