import { decode } from '../../transport/bytes.ts';

/** One line of the audit log. */
export interface AuditRecord {
  /** Its type, such as `ADD_USER` or `AVC`. */
  readonly type: string;
  /** The number of its event, which several records may share. */
  readonly serial: number;
  /** Its fields without quotes, those inside `msg='…'` included. Names and paths in hexadecimal are decoded. */
  readonly fields: Readonly<Record<string, string>>;
  /** The line, without the interpretations that auditd may have added. */
  readonly text: string;
}

const HEADER = /^(?:node=\S+ )?type=(\S+) msg=audit\([\d.]+:(\d+)\): ?/;
const INTERPRETATIONS = '\x1d';
// shadow writes values with spaces and no quotes, as in "op=adding user id=5", so a value ends at the next key.
const FIELD = /(?<=^| )([\w-]+)=(?:"([^"]*)"|(.*?)(?= [\w-]+=|$))/g;
// These are in quotes, or else in hexadecimal because they hold a space, a quote or an unusual byte.
const ENCODED = ['acct', 'grp', 'new_group', 'exe', 'comm', 'cmd', 'cwd', 'name', 'path', 'proctitle', 'key'];

/** Reads a line of the audit log, or gives `null` for one that is no record. */
export function parseAuditRecord(line: string): AuditRecord | null {
  const [text = ''] = line.split(INTERPRETATIONS);
  const [header, type, serial] = HEADER.exec(text) ?? [];
  if (header === undefined || type === undefined) return null;
  const body = text.slice(header.length);
  const [, outer = body, inner = ''] = /^(.*?) ?msg='(.*)'/.exec(body) ?? [];
  // What the kernel says about the sender wins over what the sender says.
  return { type, serial: Number(serial), fields: { ...fieldsOf(inner), ...fieldsOf(outer) }, text };
}

function fieldsOf(text: string): Record<string, string> {
  const pairs = [...text.matchAll(FIELD)].map(([, key = '', quoted, bare = '']) => {
    const isHex = ENCODED.includes(key) && /^([\dA-F]{2})+$/.test(bare);
    return [key, quoted ?? (isHex ? decode(Buffer.from(bare, 'hex')) : bare.trim())] as const;
  });
  return Object.fromEntries(pairs);
}
