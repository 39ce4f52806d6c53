/** The parts of a passwd entry's comment, as chfn names them. A missing part is empty. */
export interface Gecos {
  /** `chfn -f` */
  readonly fullName: string;
  /** `chfn -r` */
  readonly room: string;
  /** `chfn -w` */
  readonly workPhone: string;
  /** `chfn -h` */
  readonly homePhone: string;
  /** `chfn -o`: everything after the fourth comma. */
  readonly other: string;
}

/** Splits a comment field at its commas. */
export function parseGecos(gecos: string): Gecos {
  const [fullName = '', room = '', workPhone = '', homePhone = '', ...other] = gecos.split(',');
  return { fullName, room, workPhone, homePhone, other: other.join(',') };
}
