import { basename } from 'node:path';

import { messageOf } from '../common/errors.ts';
import type { Progress } from '../images/progress.ts';
import { type Distro, imageFolder, parseDistros } from '../images/distro.ts';
import type { EngineInfo } from '../engine/engine.ts';
import type { RunScope } from '../engine/clean-up/run-scope.ts';
import type { SourceBuild, TreeBuilder } from '../source/build.ts';
import type { SourceFiles } from '../source/tree.ts';
import type { RunEvent } from '../reports/record.ts';
import { prepareImage } from '../providers/choose.ts';
import type { EngineKind, ImageRequest, PreparedImage } from '../providers/provider.ts';
import type { RunSettings } from './settings.ts';

/** The engine and the images of a run. Each is prepared once, when it is first asked for. */
export class ImageSupply {
  /** The source builds that have finished, by distro. */
  readonly builds: Map<string, SourceBuild> = new Map();
  readonly #settings: RunSettings;
  readonly #scope: RunScope;
  readonly #onEvent: (event: RunEvent) => void;
  readonly #editedFiles: (() => SourceFiles) | undefined;
  readonly #images = new Map<string, Promise<PreparedImage>>();
  readonly #readyImages = new Map<string, Promise<PreparedImage | null>>();
  readonly #enginesByType = new Map<string, Promise<EngineInfo>>();
  readonly #treeBuilders = new Map<string, TreeBuilder>();
  #engine: Promise<EngineInfo> | undefined;
  #resident: Promise<string | null> | undefined;

  constructor(
    settings: RunSettings,
    scope: RunScope,
    onEvent: (event: RunEvent) => void,
    editedFiles?: () => SourceFiles,
  ) {
    this.#editedFiles = editedFiles;
    this.#settings = settings;
    this.#scope = scope;
    this.#onEvent = onEvent;
  }

  /** Finds or starts the engine. */
  engine(): Promise<EngineInfo> {
    return (this.#engine ??= import('../engine/engine.ts').then(({ findEngine }) => findEngine(this.#scope)));
  }

  /** Finds or starts the engine that an existing container runs on. */
  engineOfType(wanted: EngineKind): Promise<EngineInfo> {
    // A run has room for one private Podman service, and root's own is the same with or without sudo.
    const key = `${wanted.type} ${wanted.sudo && process.getuid?.() !== 0}`;
    const engine =
      this.#enginesByType.get(key) ??
      import('../providers/existing/find-engine.ts').then(({ findEngineOfType }) =>
        findEngineOfType(this.#scope, wanted),
      );
    this.#enginesByType.set(key, engine);
    return engine;
  }

  /**
   * Starts the engine, and has the first distro's image ready if it exists or is a source build's.
   * A failure is told to the first worker that asks.
   */
  async warmUp(): Promise<void> {
    const { source, distros, root } = this.#settings;
    const [first] = parseDistros(distros, root);
    if (first && (source !== null || (await this.readyImage(first.label))))
      await this.image(first.label, null);
  }

  /** A distro's plain container image if it need not be built, or else `null`. */
  readyImage(label: string): Promise<PreparedImage | null> {
    const image = this.#readyImages.get(label) ?? this.#findBuilt(label);
    this.#readyImages.set(label, image);
    return image;
  }

  /** The image for a role's hosts when the run's distro is the one labelled `distro`. */
  image(distro: string, request: ImageRequest): Promise<PreparedImage> {
    const dependsOnDistro = request === null || 'layer' in request;
    const key = JSON.stringify([dependsOnDistro ? distro : null, request]);
    const image = this.#images.get(key) ?? this.#prepareWithResident(distro, request);
    this.#images.set(key, image);
    return image;
  }

  /** Makes the next request for each image look at its Containerfile and at the tree again. */
  forget(): void {
    this.#images.clear();
    this.#readyImages.clear();
    this.builds.clear();
  }

  /** Keeps the source builds for later runs. */
  async saveBuilds(): Promise<void> {
    await Promise.all([...this.#treeBuilders.values()].map((builder) => builder.save()));
  }

  async #findBuilt(label: string): Promise<PreparedImage | null> {
    if (this.#settings.debuggers || this.#settings.packages.length > 0) return null;
    const distro = this.#distroOf(label);
    const [engine, { useIfBuilt }] = await Promise.all([this.engine(), import('../images/image.ts')]);
    const image = distro && (await useIfBuilt(engine, distro));
    return image ? { engine, runId: this.#scope.id, image, source: null, overlay: null } : null;
  }

  async #prepareWithResident(label: string, request: ImageRequest): Promise<PreparedImage> {
    const [image, resident] = await Promise.all([
      this.#prepareForProvider(label, request),
      this.#residentFor(label),
    ]);
    return { ...image, resident };
  }

  // Hosts work without the helper, so a failure to build it is only a notice.
  async #residentFor(label: string): Promise<string | null> {
    const [engine, { ensureResident, residentBuildFor }] = await Promise.all([
      this.engine(),
      import('../restore/ways/resident-program.ts'),
    ]);
    const distro = this.#distroOf(label);
    const build = distro && residentBuildFor(distro);
    if (!build) return null;
    const progress = this.#progressOf(label);
    return (this.#resident ??= ensureResident(engine, this.#scope.id, progress, build).catch(
      (error: unknown) => {
        if (build === 'sanitized') throw error;
        const text = `Restore goes through the shell, which is slower. Set SHADOW_TEST_RESTORE=shell to stop trying its helper. ${messageOf(error)}`;
        this.#onEvent({ type: 'notice', distro: label, text });
        return null;
      },
    ));
  }

  #prepareForProvider(label: string, request: ImageRequest): Promise<PreparedImage> {
    const build = (): Promise<PreparedImage> => this.#prepare(label, request);
    const preparation = { distro: this.#distroOf(label), build, progress: this.#progressOf(label) };
    return prepareImage(this.#settings.provider, preparation);
  }

  #distroOf(label: string): Distro | undefined {
    return parseDistros(this.#settings.distros, this.#settings.root).find((one) => one.label === label);
  }

  #progressOf(distro: string): Progress {
    return (text, detail) => this.#onEvent({ type: 'progress', distro, text, detail });
  }

  // The shell at a failure is of use without them, as on a machine that is offline.
  async #withDebuggers(label: string, base: string): Promise<string> {
    if (!this.#settings.debuggers) return base;
    const [engine, { ensureImage }] = await Promise.all([this.engine(), import('../images/image.ts')]);
    const layer = { folder: imageFolder('debuggers'), name: 'debuggers', base };
    return ensureImage(engine, layer, this.#progressOf(label)).catch((error: unknown) => {
      if (!this.#settings.debugOnFailure) throw error;
      this.#onEvent({ type: 'notice', distro: label, text: `The hosts have no gdb. ${messageOf(error)}` });
      return base;
    });
  }

  async #prepare(label: string, request: ImageRequest): Promise<PreparedImage> {
    const [engine, { ensureImage }] = await Promise.all([this.engine(), import('../images/image.ts')]);
    const progress = this.#progressOf(label);
    const plain = { engine, runId: this.#scope.id, source: null, overlay: null };

    if (request === null) {
      const distro = this.#distroOf(label) as Distro;
      const image =
        (await this.#readyImages.get(label))?.image ?? (await ensureImage(engine, distro, progress));
      const { source, packages: files } = this.#settings;
      if (source === null) {
        const base = await this.#withDebuggers(label, image);
        if (files.length === 0) return { ...plain, image: base };
        const { ensurePackagedImage } = await import('../images/packages.ts');
        const packaged = await ensurePackagedImage(engine, { distro, base, files }, progress);
        return { ...plain, image: packaged.image, source: packaged.description };
      }
      const { TreeBuilder } = await import('../source/build.ts');
      const wanted = { ...this.#settings, source, runId: plain.runId, editedFiles: this.#editedFiles };
      const builder = this.#treeBuilders.get(label) ?? new TreeBuilder(engine, distro, wanted, progress);
      this.#treeBuilders.set(label, builder);
      const build = await builder.build(image);
      this.builds.set(label, build);
      const name = this.#settings.hostKit?.layer;
      const layer = name && { folder: imageFolder(name), name, base: build.builderImage };
      const hostImage = await this.#withDebuggers(
        label,
        layer ? await ensureImage(engine, layer, progress) : image,
      );
      return { ...plain, image: hostImage, source: build.description, overlay: build.overlay };
    }
    if ('distro' in request) {
      const [distro] = parseDistros([request.distro], this.#settings.root);
      return { ...plain, image: await ensureImage(engine, distro as Distro, progress) };
    }
    if ('folder' in request) {
      const { folder } = request;
      return { ...plain, image: await ensureImage(engine, { folder, name: basename(folder) }, progress) };
    }
    const base = await this.image(label, null);
    const spec = { folder: request.layer, name: basename(request.layer), base: base.image };
    return { ...base, image: await ensureImage(engine, spec, progress) };
  }
}
