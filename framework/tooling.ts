// What the checkout's scripts and the harness's tests take from dist/. It is no part of the package's API.
export { listCandidates } from './engine/candidates.ts';
export { openRunScope } from './engine/clean-up/run-scope.ts';
export { startContainer } from './engine/container.ts';
export { findEngine } from './engine/engine.ts';
export { checkIdRanges } from './engine/id-ranges.ts';
export { createNetwork } from './engine/network.ts';
export { hasHybridCgroups } from './engine/podman-service.ts';
export { findProgram } from './engine/processes.ts';
export { obtainBase } from './images/base-image.ts';
export { ensureImage } from './images/image.ts';
export { mergeRuns } from './reports/merge.ts';
export { latestRun } from './reports/run-file.ts';
