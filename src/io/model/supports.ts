// The nodes that a deck's *BOUNDARY lines hold, singly or by the name of their set.

/** Abaqus's named supports, with a bit for each of x, y and z that they hold. */
const NAMED: Record<string, number> = {
  ENCASTRE: 7,
  PINNED: 7,
  XSYMM: 1,
  YSYMM: 2,
  ZSYMM: 4,
  XASYMM: 6,
  YASYMM: 5,
  ZASYMM: 3,
};

/** A node, a range of nodes with its step, or another set. Nothing is spelled out, so that a line costs what it holds. */
type Member = number | { first: number; last: number; step: number } | Member[];

export class Supports {
  private readonly sets = new Map<string, Member[]>();
  private holds: { nodes: Member; axes: number }[] = [];

  /** The members of a set. Abaqus puts an instance's name before those of its sets. */
  set(name = ''): Member[] {
    const key = name.toUpperCase().replace(/.*\./, '');
    const members = this.sets.get(key) ?? [];
    this.sets.set(key, members);
    return members;
  }

  extend(name: string | undefined, words: string[], generated: boolean): void {
    const [first, last, step] = words.map(Number);
    const members = generated ? [{ first, last, step: step || 1 }] : words.map((word) => this.memberOf(word));
    for (const member of members) this.set(name).push(member);
  }

  hold([nodes = '', first = '', last]: string[]): void {
    const range = [1, 2, 3].filter((d) => d >= Number(first) && d <= Number(last || first));
    const axes = NAMED[first.toUpperCase()] ?? range.reduce((bits, d) => bits | (1 << (d - 1)), 0);
    this.holds.push({ nodes: this.memberOf(nodes), axes });
  }

  release(): void {
    this.holds = [];
  }

  /** For each of these nodes, a bit for each of x, y and z along which it is held. */
  heldAt(nodes: Int32Array): Uint8Array {
    const held = new Map(Array.from(nodes, (id) => [id, 0]));
    const add = (id: number, axes: number) => held.has(id) && held.set(id, (held.get(id) ?? 0) | axes);
    for (const { nodes: root, axes } of this.holds) {
      // A set's iterator also visits what is added on the way, and each member once.
      const members = new Set<Member>([root]);
      for (const member of members) {
        if (typeof member === 'number') add(member, axes);
        else if (Array.isArray(member)) for (const inner of member) members.add(inner);
        else {
          const { first, last, step } = member;
          if (step > 0 && (last - first) / step < nodes.length)
            for (let id = first; id <= last; id += step) add(id, axes);
          else for (const id of nodes) if (id >= first && id <= last && (id - first) % step === 0) add(id, axes);
        }
      }
    }
    return Uint8Array.from(nodes, (id) => held.get(id) ?? 0);
  }

  private memberOf(word: string): Member {
    return /^(.*\.)?\d+$/.test(word) ? Number(word.replace(/.*\./, '')) : this.set(word);
  }
}
