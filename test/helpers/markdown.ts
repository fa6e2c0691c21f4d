// Just enough Markdown to find a page's code blocks, links and anchors.

const FENCE = /^( *)(`{3,})([^\n`]*)\n(.*?)^\1\2 *$/gms;

const lineAt = (text, index) => text.slice(0, index).split('\n').length;

/** Each fenced block, with the words after its opening fence and the line on which its code starts. */
export function codeBlocks(text) {
  return [...text.matchAll(FENCE)].map((match) => {
    const [language, ...flags] = match[3].trim().split(/\s+/);
    return { language, flags, code: match[4], line: lineAt(text, match.index) + 1 };
  });
}

/** The targets of links and pictures that are not URLs. */
export function relativeLinks(text) {
  const prose = text.replace(FENCE, '').replace(/`[^`\n]*`/g, '');
  const links = prose.matchAll(/\]\(([^)\s]+)(?: "[^"]*")?\)|^\[[^\]^]+\]: +(\S+)|(?:src|href)="([^"]+)"/gm);
  return [...links].map((match) => match[1] ?? match[2] ?? match[3]).filter((target) => !/^[a-z]+:/i.test(target));
}

/** The anchors that GitHub gives the headings. */
export function anchors(text) {
  const slugs = [...text.replace(FENCE, '').matchAll(/^#+ +(.*)$/gm)].map(([, heading]) =>
    heading
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, k) => {
    const earlier = slugs.slice(0, k).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}
