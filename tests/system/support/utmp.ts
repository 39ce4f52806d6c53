import type { ShadowRole } from 'shadow-test-framework';

/** glibc's file of the present sessions. musl keeps none. */
export const UTMP = '/var/run/utmp';

/** The values of `ut_type`. */
export const LOGIN_PROCESS = 6;
export const USER_PROCESS = 7;
export const DEAD_PROCESS = 8;

/** A record of utmp, wtmp or btmp. */
export interface UtmpRecord {
  type: number;
  pid: number;
  line: string;
  id: string;
  user: string;
  host: string;
  /** The host's address in hexadecimal, without the zeros at its end. */
  address: string;
}

// x86-64 alone keeps the times in 32 bits.
const [SIZE, ADDRESS] = process.arch === 'x64' ? [384, 348] : [400, 360];
const TEXTS = { line: [8, 32], id: [40, 4], user: [44, 32], host: [76, 256] } as const;

/** The content of a file with these records. The default type is that of a user's session. */
export function utmpFile(records: readonly Partial<UtmpRecord>[]): Buffer {
  return Buffer.concat(
    records.map(({ type = USER_PROCESS, pid = 0, ...texts }) => {
      const record = Buffer.alloc(SIZE);
      record.writeInt16LE(type, 0);
      record.writeInt32LE(pid, 4);
      for (const [field, [at, length]] of Object.entries(TEXTS))
        record.write(texts[field as keyof typeof TEXTS] ?? '', at, length);
      return record;
    }),
  );
}

/** The records of utmp, wtmp or btmp. */
export async function readUtmp(client: ShadowRole, path = UTMP): Promise<UtmpRecord[]> {
  const file = await client.fs.read(path, 'bytes');
  return Array.from({ length: Math.ceil(file.length / SIZE) }, (_, index) => {
    const record = file.subarray(index * SIZE);
    const text = ([at, length]: readonly [number, number]) =>
      record.toString('utf8', at, at + length).replaceAll('\0', '');
    return {
      type: record.readInt16LE(0),
      pid: record.readInt32LE(4),
      line: text(TEXTS.line),
      id: text(TEXTS.id),
      user: text(TEXTS.user),
      host: text(TEXTS.host),
      address: record.toString('hex', ADDRESS, ADDRESS + 16).replace(/(00)+$/, ''),
    };
  });
}
