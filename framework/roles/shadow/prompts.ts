import type { Rule } from './dialogue.ts';

/** Answers the request for the caller's or the group's present password. */
export function presentPassword(password: string | undefined, option: string = 'password'): Rule {
  return { prompt: /password: $/i, answer: () => password, option };
}

/** Answers the two requests for a new password, as often as the program repeats them. */
export function newPassword(
  password: string | undefined,
  retype: string | undefined,
  option: string,
): Rule[] {
  return [
    { prompt: /(retype|re-enter) .*password: $/i, answer: () => retype ?? password, option },
    { prompt: /new .*password: $/i, answer: () => password, option },
  ];
}

/** Answers each `Field [default]:` in turn, and accepts the default once the answers run out. */
export function fields(answers: readonly (string | number)[]): Rule {
  const left = answers.map(String);
  return { prompt: /\]: $/, answer: () => left.shift() ?? '', option: 'answers' };
}

/** Types one line of a script at each shell prompt, and then `exit`. */
export function shell(script: string = ''): Rule {
  const left = script.split('\n').filter((line) => line.trim() !== '');
  return { prompt: /([$#]|^\r?>) $/, answer: () => left.shift() ?? 'exit', option: 'script' };
}

/** Gives the name once. After a refusal it hangs up, since PAM would take Ctrl-D for another try. */
export function loginName(name: string | undefined): Rule {
  const left = name === undefined ? [] : [name];
  return { prompt: /(?<!Last |failed )login: $/, answer: () => left.shift() ?? null, option: 'name' };
}
