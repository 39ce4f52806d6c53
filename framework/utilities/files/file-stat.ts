import { Date } from '../../common/clock.ts';

/** What `lstat` says about a path. */
export interface FileStat {
  /** The kind of file. A symbolic link is not followed. */
  readonly type: 'file' | 'directory' | 'symlink' | 'fifo' | 'socket' | 'device';
  /** The permission bits, with setuid, setgid and sticky: at most `0o7777`. */
  readonly mode: number;
  /** The owner's ID. */
  readonly uid: number;
  /** The group's ID. */
  readonly gid: number;
  /** The owner's name, or `null` when no account has the ID. */
  readonly user: string | null;
  /** The group's name, or `null` when no group has the ID. */
  readonly group: string | null;
  /** The size in bytes. */
  readonly size: number;
  /** The number of hard links. */
  readonly links: number;
  /** The inode number. */
  readonly inode: number;
  /** The last modification, to the second. */
  readonly mtime: Date;
}

/** The `stat -c` format that `parseStat` reads. No name holds a colon. */
export const STAT_FORMAT: string = '%f:%u:%g:%U:%G:%s:%h:%i:%Y';

const TYPES: Readonly<Record<number, FileStat['type']>> = {
  0o01: 'fifo',
  0o04: 'directory',
  0o10: 'file',
  0o12: 'symlink',
  0o14: 'socket',
};

/** Reads a line that `stat` printed in `STAT_FORMAT`. */
export function parseStat(line: string): FileStat {
  const [hex = '', uid, gid, user, group, size, links, inode, seconds] = line.split(':');
  const bits = Number.parseInt(hex, 16);
  return {
    type: TYPES[bits >> 12] ?? 'device',
    mode: bits & 0o7777,
    uid: Number(uid),
    gid: Number(gid),
    user: knownName(user),
    group: knownName(group),
    size: Number(size),
    links: Number(links),
    inode: Number(inode),
    mtime: new Date(Number(seconds) * 1000),
  };
}

function knownName(name: string | undefined): string | null {
  return name === undefined || name === 'UNKNOWN' ? null : name;
}
