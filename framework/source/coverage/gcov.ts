import { pathInTree, type SourceFiles } from '../tree.ts';

/** What one object file counted in one source file. A header has one of these for each object that uses it. */
export interface FileCounts {
  /** Relative to the tree. */
  path: string;
  /** The source, as it was built. */
  text: string;
  /** How often each line with code ran, and each branch on it was taken. */
  lines: { line: number; count: number; branches: number[] }[];
  /** How often each function was called. */
  functions: { name: string; line: number; count: number }[];
}

interface GcovObject {
  current_working_directory: string;
  files: {
    file: string;
    lines: { line_number: number; count: number; branches: { count: number }[] }[];
    functions: { name: string; start_line: number; execution_count: number }[];
  }[];
}

/** Reads the output of gcov.sh. Only the tree's own files are kept, not system headers or generated code. */
export function parseGcov(output: string, files: SourceFiles): FileCounts[] {
  const objects = output.split('\n').filter((line) => line.startsWith('{'));
  return objects.flatMap((json) => {
    const object = JSON.parse(json) as GcovObject;
    return object.files.flatMap(({ file, lines, functions }) => {
      const path = pathInTree(object.current_working_directory, file);
      const content = files.get(path);
      if (!content || lines.length === 0) return [];
      return {
        path,
        text: content.toString(),
        lines: lines.map((each) => ({
          line: each.line_number,
          count: natural(each.count),
          branches: each.branches.map(({ count }) => natural(count)),
        })),
        functions: functions.map((each) => ({
          name: each.name,
          line: each.start_line,
          count: natural(each.execution_count),
        })),
      };
    });
  });
}

// gcov derives most counts by subtraction, so a program that died inside a block can leave one below zero.
function natural(count: number): number {
  return Math.max(count, 0);
}
