// Zip archives, which .npz files are. Only the directory is read here: the platform inflates and tests checksums.
// fflate's unzipSync neither tests a member's CRC nor gives it out, so it reads a damaged .npz as other numbers.

import { type Item, type MemberReader, readMember } from '../arrays/items.js';
import { viewOf } from '../bytes/binary.js';
import { inflate } from '../bytes/inflate.js';
import { type Bytes, type Chunks, chunksOf, collect, type Reading } from '../bytes/input.js';
import { decodeText } from '../bytes/text.js';
import { invalid, unsupported } from '../faults.js';
import { readSparseNpz, SPARSE_PARTS } from './npz.js';

interface Member {
  data: Bytes;
  method: number;
  encrypted: boolean;
  crc: number;
  size: number;
}

const END = 0x06054b50;
const END_64_LOCATOR = 0x07064b50;
const DIRECTORY_ENTRY = 0x02014b50;
const IN_ZIP_64 = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;

const damaged = () => invalid('The zip archive is cut off or damaged. Download or copy the file again.');

function readDirectory(bytes: Bytes): Map<string, Member> {
  const uint = (at: number, size: number) => {
    if (at < 0 || at + size > bytes.length) throw damaged();
    let value = 0;
    for (let k = size - 1; k >= 0; k--) value = 256 * value + bytes[at + k];
    return value;
  };
  let end = bytes.length - 22;
  while (uint(end, 4) !== END) if (--end < bytes.length - 22 - 0xffff) throw damaged();
  const end64 = end >= 20 && uint(end - 20, 4) === END_64_LOCATOR ? uint(end - 12, 8) : undefined;
  const count = end64 === undefined ? uint(end + 10, 2) : uint(end64 + 32, 8);
  let at = end64 === undefined ? uint(end + 16, 4) : uint(end64 + 48, 8);
  const members = new Map<string, Member>();
  for (let k = 0; k < count; k++) {
    if (uint(at, 4) !== DIRECTORY_ENTRY) throw damaged();
    const nameEnd = at + 46 + uint(at + 28, 2);
    const extraEnd = nameEnd + uint(at + 30, 2);
    // Sizes that do not fit in 32 bits follow one another in the extra field with the tag 1.
    let wide = nameEnd;
    while (wide < extraEnd && uint(wide, 2) !== 1) wide += 4 + uint(wide + 2, 2);
    const [size, packed, header] = [24, 20, 42].map((offset) => {
      if (uint(at + offset, 4) !== IN_ZIP_64) return uint(at + offset, 4);
      wide += 8;
      return uint(wide - 4, 8);
    });
    const name = bytes.subarray(at + 46, nameEnd);
    if (name.some((byte, p) => byte !== bytes[header + 30 + p])) throw damaged();
    const start = header + 30 + uint(header + 26, 2) + uint(header + 28, 2);
    const data = bytes.subarray(start, start + packed);
    const encrypted = uint(at + 8, 2) % 2 === 1;
    members.set(decodeText(name), { data, method: uint(at + 10, 2), encrypted, crc: uint(at + 16, 4), size });
    at = extraEnd + uint(at + 32, 2);
  }
  if (uint(at, 4) === DIRECTORY_ENTRY) throw damaged();
  return members;
}

/** A member framed as gzip, which has the same checksum, so that the platform tests it. */
function* asGzip({ data, method, crc, size }: Member): Generator<Bytes> {
  yield Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0);
  if (method === DEFLATED) yield data;
  else {
    for (let at = 0; at <= data.length; at += 0xffff) {
      const { length } = data.subarray(at, at + 0xffff);
      yield Uint8Array.of(length < 0xffff ? 1 : 0, length, length >> 8, ~length, ~length >> 8);
      yield data.subarray(at, at + length);
    }
  }
  const trailer = new Uint8Array(8);
  viewOf(trailer).setUint32(0, crc, true);
  viewOf(trailer).setUint32(4, size, true);
  yield trailer;
}

function unpack(member: Member, reading: Reading): Chunks {
  if (member.encrypted || (member.method !== STORED && member.method !== DEFLATED)) {
    throw unsupported('The zip archive is encrypted, or compressed by a method other than deflate. Unpack it first.');
  }
  return inflate(chunksOf(asGzip(member), reading.pacer), 'gzip', reading);
}

export async function readZip(bytes: Bytes, reading: Reading, read: MemberReader): Promise<Item[]> {
  const members = readDirectory(bytes);
  if (members.has('[Content_Types].xml') || members.has('mimetype')) {
    throw unsupported('This is a spreadsheet or another office document. Save it as CSV.');
  }
  const items: Item[] = [];
  if (members.has('data.npy') && ['format', 'indptr', 'row'].some((name) => members.has(`${name}.npy`))) {
    const data = await readSparseNpz((name) => {
      const member = members.get(`${name}.npy`);
      return member && (() => collect(unpack(member, reading), reading.pacer));
    }, reading.pacer);
    for (const name of members.keys()) if (SPARSE_PARTS.test(name)) members.delete(name);
    items.push({ name: '', role: members.size > 0 ? 'matrix' : undefined, data });
  }
  for (const [name, member] of members) items.push(...(await readMember(name, unpack(member, reading), read)));
  return items;
}
