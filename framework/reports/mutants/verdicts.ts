import type { Fault } from '../../source/mutants/fault.ts';

/** A test, as a run can select it. */
export interface TestName {
  /** Its file, relative to the project. */
  readonly file: string;
  /** Its name with those of its `describe` blocks, or `null` for the file's own checks. */
  readonly name: string | null;
}

/** What came of a fault. The states are named as in the standard mutation report. */
export interface FaultVerdict {
  /** `NoCoverage` is for a fault that no test reaches, and `RuntimeError` for a run that broke down. */
  readonly status: 'Killed' | 'Survived' | 'NoCoverage' | 'CompileError' | 'RuntimeError';
  /** The test that failed. */
  readonly killer?: TestName;
  /** That test's failure, or why the fault was not judged. */
  readonly reason?: string;
  /** How many tests ran. */
  readonly testsRun: number;
  /** How long the build and the tests took. */
  readonly durationMs: number;
}

/** A fault with its verdict. */
export type JudgedFault = Fault & FaultVerdict;

/** Whether no test noticed it. */
export function isSurvivor({ status }: FaultVerdict): boolean {
  return status === 'Survived' || status === 'NoCoverage';
}

/** A test's file and name on one line. */
export function titleOf({ file, name }: TestName): string {
  return name === null ? file : `${file} > ${name}`;
}
