/** The text of a file as an editor may have saved it: with a byte order mark, as UTF-16, or with CRLF. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
}

/**
 * Tells UTF-16 from UTF-8 by the byte order mark. Without a mark, the place of the first zero byte tells,
 * since the files that users write for the harness start with ASCII.
 */
export function encodingOf([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}
