/** What `using` needs, in a program whose TypeScript library knows it. */
export type Usable = SymbolConstructor extends { dispose: infer Key extends symbol }
  ? Record<Key, () => void>
  : unknown;

/** The same object, which `using` can now dispose. */
export function usable<Holder extends { dispose(): void }>(holder: Holder): Holder & Usable {
  const { dispose = Symbol.for('Symbol.dispose') } = Symbol as { dispose?: symbol };
  return Object.defineProperty(holder, dispose, { value: () => holder.dispose() }) as Holder & Usable;
}
