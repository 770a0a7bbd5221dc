import { BaseSequencer, type TestSpecification } from 'vitest/node';

const SLOW =
  /\/(combinations|faults\/(limits|connections|errors)|release\/\w+|examples|files-processes|chaos|runtimes|types)\.test\.ts$/;

/**
 * Starts the slow files first, so that none is left running alone at the end. Vitest does that by itself only
 * once it has timed a run, and a fresh checkout has had none.
 */
export class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}
