import { quote } from '../../transport/quote.ts';
import type { Dice } from './dice.ts';
import { append, disorder, firstAccounts, MAKE_TREE, makesTree, TREE } from './starts.ts';
import type { Steering } from './steering.ts';
import type { Part, Step } from './step.ts';
import { PASSWORD, TELL_SESSION, type Values } from './values.ts';
import type { Option, Setting } from './vocabulary.ts';

/** What a program takes besides its options. */
interface Shape {
  /** The kind of its operand. */
  readonly operand?: string;
  /** The kinds of the fields on a line of its input. */
  readonly input?: readonly string[];
  /** Whether it starts a shell, which a lone dash makes a login shell. */
  readonly startsShell?: boolean;
}

/** The programs that are explored. */
export const SHAPES: Readonly<Record<string, Shape>> = {
  useradd: { operand: 'NEW_LOGIN' },
  usermod: { operand: 'LOGIN' },
  userdel: { operand: 'LOGIN' },
  newusers: { input: ['NEW_LOGIN', 'plain text', 'UID', 'GROUP', 'COMMENT', 'HOME', 'SHELL'] },
  groupadd: { operand: 'NEW_GROUP' },
  groupmod: { operand: 'GROUP' },
  groupdel: { operand: 'GROUP' },
  groupmems: {},
  gpasswd: { operand: 'GROUP' },
  chgpasswd: { input: ['GROUP', 'PASSWORD'] },
  grpck: {},
  grpconv: {},
  grpunconv: {},
  passwd: { operand: 'LOGIN' },
  chpasswd: { input: ['LOGIN', 'PASSWORD'] },
  chage: { operand: 'LOGIN' },
  pwck: {},
  pwconv: {},
  pwunconv: {},
  chfn: { operand: 'LOGIN' },
  chsh: { operand: 'LOGIN' },
  getsubids: { operand: 'LOGIN' },
  su: { operand: 'LOGIN', startsShell: true },
  newgrp: { operand: 'GROUP', startsShell: true },
  sg: { operand: 'GROUP', startsShell: true },
};

/** What sequences are made of. */
export interface Material {
  /** The options of each program to run. */
  readonly options: ReadonlyMap<string, readonly Option[]>;
  /** The settings that may be changed. */
  readonly settings: readonly Setting[];
  /** Whether the host keeps that file. */
  readonly hasGshadow: boolean;
  /** Whether its `setpriv` can run a command as another user. */
  readonly hasSetpriv: boolean;
}

const VARIABLES = [
  'TZ=EAST-14',
  'TZ=WEST+12',
  'TZ=CET-1CEST,M3.5.0,M10.5.0',
  'SOURCE_DATE_EPOCH=0',
  'SOURCE_DATE_EPOCH=1000000000',
  'LC_ALL=C.UTF-8',
];
const AS_ALICE = 'setpriv --reuid 2001 --regid 2001 --clear-groups';
const NEW = 'An0ther-one';

/** The answers to the questions of programs that ask some. */
const ANSWERS: readonly (readonly [programs: RegExp, answers: readonly string[]])[] = [
  [/^g?passwd$/, [NEW, NEW]],
  [/ck$/, Array<string>(8).fill('y')],
  [/^chage$/, ['1', '60', '2020-01-01', '', '-1', '']],
];

const isRoot = ({ spellings }: Option): boolean =>
  spellings.includes('--prefix') || spellings.includes('--root');
const arrange = (text: string): Step => ({ program: null, parts: [{ text }] });

/** Makes sequences of commands: new ones, and variations of those that have reached something new. */
export class Generator {
  readonly #dice: Dice;
  readonly #values: Values;
  readonly #material: Material;
  readonly #steering: Steering;

  constructor(dice: Dice, values: Values, material: Material, steering: Steering) {
    this.#dice = dice;
    this.#values = values;
    this.#material = material;
    this.#steering = steering;
  }

  /** The next sequence. */
  next(): Step[] {
    const [dice, { promising }] = [this.#dice, this.#steering];
    const model = promising.length > 0 && dice.chance(40) ? dice.pick(promising) : [];
    const examples = model.filter(({ program }) => program);
    const hasTree = model.length > 0 ? makesTree(model) : dice.chance(20);
    const start =
      model.length > 0 && dice.chance(60) ? model.filter(({ program }) => !program) : this.#start(hasTree);
    const commands = dice.several(16, 32, () =>
      examples.length > 0 && dice.chance(50) ? this.#vary(dice.pick(examples)) : this.#command(hasTree),
    );
    return [...start, ...commands];
  }

  #start(hasTree: boolean): Step[] {
    const [dice, { hasGshadow, settings }] = [this.#dice, this.#material];
    const setting = (): string => {
      const { file, start, value } = this.#setting(settings);
      return append(file, start + this.#values.draw(value));
    };
    return [
      ...firstAccounts(hasGshadow, dice.chance(30)),
      ...dice.several(0, 4, setting),
      ...(dice.chance(50) ? dice.several(1, 3, () => disorder(dice)) : []),
      ...(hasTree ? [MAKE_TREE] : []),
    ].map(arrange);
  }

  #setting(settings: readonly Setting[]): Setting {
    return this.#dice.pick(settings, ({ reader }) => (this.#steering.hasChanged(reader) ? 8 : 1));
  }

  #command(hasTree: boolean): Step {
    const [dice, { options, hasSetpriv }] = [this.#dice, this.#material];
    const [program, own] = dice.pick(
      [...options],
      ([name, { length }]) => (2 + length) * this.#steering.weightOf(name),
    );
    const { operand, startsShell } = SHAPES[program] ?? {};
    const roots = hasTree && dice.chance(80) ? own.filter(isRoot) : [];
    const isAlice = hasSetpriv && dice.chance(/^(newgrp|sg)$/.test(program) ? 60 : 6);
    const optional = (text: string): Part => ({ text, isOptional: true });
    const parts = [
      ...this.#input(program, isAlice),
      ...(dice.chance(20) ? [optional(dice.pick(VARIABLES))] : []),
      ...(isAlice ? [optional(AS_ALICE)] : []),
      { text: program },
      ...(roots.length > 0 ? [this.#option(dice.pick(roots))] : []),
      ...this.#options(program, dice.pick([0, 1, 1, 1, 1, 2, 2, 2, 3, 4])),
      ...(startsShell && dice.chance(40) ? [{ ...optional('-'), spellings: ['-'] }] : []),
      ...(operand && dice.chance(95) ? [this.#drawn(() => quote(this.#values.draw(operand, 12)))] : []),
    ];
    return { program, parts };
  }

  #vary({ program, parts }: Step): Step {
    const dice = this.#dice;
    const varied = parts.flatMap((part) => {
      if (part.text === program) return [part, ...this.#options(program, dice.pick([0, 0, 1]))];
      if (part.spellings && dice.chance(15)) return [];
      return part.again && dice.chance(40) ? part.again() : part;
    });
    return { program, parts: varied };
  }

  #options(program: string, count: number): Part[] {
    const options = this.#material.options.get(program)?.filter((option) => !isRoot(option)) ?? [];
    if (options.length === 0) return [];
    return [...new Set(this.#dice.several(count, count, () => this.#dice.pick(options)))].map((option) =>
      this.#option(option),
    );
  }

  #option(option: Option): Part {
    const { spellings, value } = option;
    const draw = (description: string): string => {
      if (isRoot(option)) return TREE;
      if (!description.includes('KEY=')) return this.#values.draw(description);
      const setting = this.#setting(this.#material.settings);
      return `${setting.start.slice(0, -1)}=${this.#values.draw(setting.value)}`;
    };
    const text = (): string => this.#dice.pick(spellings) + (value === null ? '' : ` ${quote(draw(value))}`);
    return this.#drawn(text, { isOptional: true, spellings });
  }

  #input(program: string, isAlice: boolean): Part[] {
    const { input: fields, startsShell } = SHAPES[program] ?? {};
    const line = (): string => quote((fields ?? []).map((kind) => this.#values.draw(kind, 15)).join(':'));
    const answers = [
      ...(isAlice && /^(passwd|chfn|chsh)$/.test(program) ? [PASSWORD] : []),
      ...(ANSWERS.find(([programs]) => programs.test(program))?.[1] ?? []),
      ...(startsShell ? [TELL_SESSION] : []),
    ];
    if (!fields)
      return answers.length > 0
        ? [{ text: `printf '%s\\n' ${answers.map(quote).join(' ')} |`, isOptional: true }]
        : [];
    const more = this.#dice.several(0, 2, () => this.#drawn(line, { isOptional: true }));
    return [
      { text: this.#dice.chance(90) ? "printf '%s\\n'" : "printf '%s'" },
      this.#drawn(line),
      ...more,
      { text: '|' },
    ];
  }

  #drawn(text: () => string, traits: Partial<Part> = {}): Part {
    return { ...traits, text: text(), again: () => this.#drawn(text, traits) };
  }
}
