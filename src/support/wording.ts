// A message that gives advice refers to an option. A program reads the option's name there, a person at the command
// line its flag, and one on the page its control.

/** How a front end words a reference. */
interface Forms {
  /** The value, or the values, that the option should be given. */
  value?: string;
  /** Where it offers the option. `%` stands for its own words for it, with that value. */
  offered?: string;
  /** Where it does not. The library's words by default. */
  otherwise?: string;
}

type Reference = Forms & { name: string; words: string };

/** A reference lies between two characters for private use, as JSON. */
const REFERENCE = /\ue000(.*?)\ue001/g;
let keepsReferences = false;

/** From now on messages keep their references, and so must be `worded` before anyone sees them. For a front end. */
export function keepReferences(): void {
  keepsReferences = true;
}

/** The part of a message that refers to an option, given in the library's words. Call it when the message is made. */
export function option(name: string, words = name, forms?: Forms): string {
  return keepsReferences ? `\ue000${JSON.stringify({ name, words, ...forms })}\ue001` : words;
}

/** An option with a value, such as "the method auto". */
export const optionSetTo = (name: string, value: string, words = `the ${name} ${value}`) =>
  option(name, words, { value });

function eachReference(message: string, put: (reference: Reference) => string): string {
  return message.replace(REFERENCE, (text, json: string) => {
    try {
      const reference: Reference = JSON.parse(json);
      return typeof reference.words === 'string' ? put(reference) : text;
    } catch {
      // A user's own text may hold the two characters.
      return text;
    }
  });
}

/** The message of an inner part whose option `inner` is set by the caller's option `outer`. */
export const redirected = (message: string, inner: string, outer: string) =>
  eachReference(message, ({ name, words, ...forms }) => option(name === inner ? outer : name, words, forms));

/** What a front end calls an option that it offers, with a value if one is given. */
type Naming = (option: string, value?: string) => string | undefined;

/** A message in the words of a front end, or else in the library's. */
export function worded(message: string, nameOf?: Naming): string {
  return eachReference(message, ({ name, value, words, offered = '%', otherwise = words }) => {
    const own = nameOf?.(name, value);
    return own ? offered.replace('%', own) : nameOf ? otherwise : words;
  });
}

export const useTheCpu = () => `Use ${optionSetTo('backend', 'cpu', 'the CPU backend')}`;
