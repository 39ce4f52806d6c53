import type { Argument, CommandOptions, CommandResult } from '../../transport/command.ts';
import { loadScript } from '../../common/script.ts';
import type { Rule } from './dialogue.ts';
import type { Program } from './programs.ts';
import { fields, loginName, newPassword, presentPassword, shell } from './prompts.ts';

/** The command options that apply on a terminal. */
export type TerminalOptions = Omit<CommandOptions, 'input'>;

/** For a program that may ask who is calling. */
export interface AuthenticationOptions extends TerminalOptions {
  /** The password to give when asked. Being asked without one fails the test at once. */
  readonly password?: string;
}

/** For a program that sets a password. */
export interface NewPasswordOptions extends TerminalOptions {
  /** The present password, which passwd asks of anyone but root. */
  readonly current?: string;
  /** The new password. */
  readonly password: string;
  /** What to type the second time. The default is `password`. */
  readonly retype?: string;
}

/** For a program that starts a shell. */
export interface SessionOptions extends AuthenticationOptions {
  /** Lines to type into the shell, one at each prompt. `exit` follows, so the status is the last line's. */
  readonly script?: string;
  /** The password to choose when the present one has expired. */
  readonly newPassword?: string;
}

/** For a program that asks for one field after another. */
export interface FieldOptions extends AuthenticationOptions {
  /** An answer for each field. An empty or missing one keeps the present value. */
  readonly answers?: readonly Argument[];
}

/** For vipw and vigr. */
export interface EditorOptions extends TerminalOptions {
  /** An `sh` script that stands in for the editor. The file to edit is `"$1"`. */
  readonly editor: string;
}

/** Runs a program on a pty, and answers its prompts by the rules. */
export type Converse = (
  program: Program,
  args: readonly Argument[],
  options: TerminalOptions,
  rules: readonly Rule[],
) => Promise<CommandResult>;

/**
 * The programs that ask questions, each run to its end on a real pty. The result has the program's own
 * status, and the screen in `stdout`. A program that refuses before it asks is a result like any other.
 */
export class Interactive {
  readonly #converse: Converse;

  /** @internal */
  constructor(converse: Converse) {
    this.#converse = converse;
  }

  /** Changes a user's password: as root, or as `user` with `current`. */
  passwd(args: readonly Argument[], options: NewPasswordOptions): Promise<CommandResult> {
    return this.#setPassword('passwd', args, options);
  }

  /** Sets a group's password. */
  gpasswd(args: readonly Argument[], options: NewPasswordOptions): Promise<CommandResult> {
    return this.#setPassword('gpasswd', args, options);
  }

  /** Becomes another user. */
  su(args: readonly Argument[], options: SessionOptions = {}): Promise<CommandResult> {
    return this.#session('su', args, options);
  }

  /** Logs in, typing `name` when asked. When it is asked again, after a refusal, it ends login with SIGHUP. */
  login(
    args: readonly Argument[],
    { name, ...options }: SessionOptions & { readonly name?: string } = {},
  ): Promise<CommandResult> {
    return this.#session('login', args, options, loginName(name));
  }

  /** Starts a shell with another primary group. */
  newgrp(args: readonly Argument[], options: SessionOptions = {}): Promise<CommandResult> {
    return this.#session('newgrp', args, options);
  }

  /** Runs a command with another primary group. */
  sg(args: readonly Argument[], options: SessionOptions = {}): Promise<CommandResult> {
    return this.#session('sg', args, options);
  }

  /** Changes the comment field. */
  chfn(args: readonly Argument[], options: FieldOptions = {}): Promise<CommandResult> {
    return this.#form('chfn', args, options);
  }

  /** Changes the login shell, typing `shell` when asked. */
  chsh(
    args: readonly Argument[],
    { shell: answer = '', ...options }: AuthenticationOptions & { readonly shell?: string } = {},
  ): Promise<CommandResult> {
    return this.#form('chsh', args, { ...options, answers: [answer] });
  }

  /** Changes the ageing fields. */
  chage(args: readonly Argument[], options: FieldOptions = {}): Promise<CommandResult> {
    return this.#form('chage', args, options);
  }

  /** Edits passwd, or the file that `args` choose, with a script. */
  vipw(args: readonly Argument[], options: EditorOptions): Promise<CommandResult> {
    return this.#edit('vipw', args, options);
  }

  /** Edits group, or the file that `args` choose, with a script. */
  vigr(args: readonly Argument[], options: EditorOptions): Promise<CommandResult> {
    return this.#edit('vigr', args, options);
  }

  #setPassword(
    program: Program,
    args: readonly Argument[],
    given: NewPasswordOptions,
  ): Promise<CommandResult> {
    const { current, password, retype, ...options } = given;
    const rules = [...newPassword(password, retype, 'password'), presentPassword(current, 'current')];
    return this.#converse(program, args, options, rules);
  }

  #session(
    program: Program,
    args: readonly Argument[],
    given: SessionOptions,
    ...rules: Rule[]
  ): Promise<CommandResult> {
    const { password, newPassword: chosen, script, ...options } = given;
    rules.push(...newPassword(chosen, chosen, 'newPassword'), presentPassword(password), shell(script));
    return this.#converse(program, args, options, rules);
  }

  #form(program: Program, args: readonly Argument[], given: FieldOptions): Promise<CommandResult> {
    const { password, answers = [], ...options } = given;
    return this.#converse(program, args, options, [presentPassword(password), fields(answers)]);
  }

  #edit(
    program: Program,
    args: readonly Argument[],
    { editor, ...options }: EditorOptions,
  ): Promise<CommandResult> {
    // vipw hands the variable to a shell, with the file's name after it.
    const env = {
      VISUAL: 'sh -c "$SHADOW_TEST_EDITOR" editor',
      SHADOW_TEST_EDITOR: loadScript(import.meta.url, 'editor.sh'),
      SHADOW_TEST_EDIT: editor,
      ...options.env,
    };
    return this.#converse(program, args, { ...options, env }, []);
  }
}
