import type { FileCounts } from '../../source/coverage/gcov.ts';

/** A row for each file, then one for each top folder and one for the whole tree. */
export function renderTable(files: readonly FileCounts[]): string {
  const folders = [...new Set(files.map(({ path }) => /^[^/]*\//.exec(path)?.[0]))].filter(
    (each) => each !== undefined,
  );
  const rows = [
    ['File', 'Lines', '%', 'Functions'],
    ...files.map((file) => row(file.path, [file])),
    ...folders.map((folder) =>
      row(
        `All of ${folder}`,
        files.filter(({ path }) => path.startsWith(folder)),
      ),
    ),
    row('Total', files),
  ];
  const width = (column: number): number => Math.max(...rows.map((cells) => cells[column]?.length ?? 0));
  const widths = [0, 1, 2, 3].map(width);
  const pad = (cell: string, column: number): string =>
    cell[column === 0 ? 'padEnd' : 'padStart'](widths[column] ?? 0);
  return rows.map((cells) => cells.map(pad).join('  ')).join('\n');
}

function row(name: string, files: readonly FileCounts[]): string[] {
  const lines = files.flatMap((file) => file.lines);
  const functions = files.flatMap((file) => file.functions);
  // Rounded down, so that 100.0 means every line.
  const percent = Math.floor((1000 * reached(lines)) / lines.length) / 10;
  return [
    name,
    `${reached(lines)}/${lines.length}`,
    percent.toFixed(1),
    `${reached(functions)}/${functions.length}`,
  ];
}

function reached(items: readonly { count: number }[]): number {
  return items.filter(({ count }) => count > 0).length;
}
