const KEPT_MS = 1000;
/** A larger memory may go as soon as it is offered, to make room for what follows. */
const MOST_BYTES_KEPT = 2 ** 28;

/** Holds on to something for a moment, since solves often follow each other. That does not keep a process alive. */
function keep(item: object) {
  const timer = setTimeout(() => item, KEPT_MS);
  timer.unref?.();
  return timer;
}

/** Memory that has been used, until the garbage collector wants it: a page's first touch costs more than much work on it. */
export class Spares<Item extends object> {
  private offered: WeakRef<Item>[] = [];
  private readonly keepers = new WeakMap<Item, ReturnType<typeof keep>>();

  offer(item: Item, bytes: number): void {
    this.offered.push(new WeakRef(item));
    clearTimeout(this.keepers.get(item));
    if (bytes <= MOST_BYTES_KEPT) this.keepers.set(item, keep(item));
  }

  /** Removes and returns the item that `choose` picks. */
  take(choose: (items: Item[]) => Item | undefined): Item | undefined {
    const taken = choose(this.offered.flatMap((spare) => spare.deref() ?? []));
    this.offered = this.offered.filter((spare) => spare.deref() && spare.deref() !== taken);
    return taken;
  }
}
