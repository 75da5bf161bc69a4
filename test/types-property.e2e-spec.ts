import { describe, expect, it } from '@jest/globals';
import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { functionFileOf, typeCases } from './support/type-cases.js';
import { FOLDER, runTypes, typesProject } from './support/types-command.js';

const SEED = Number(process.env.SEED ?? 20261220);

describe('generated schemas', () => {
  it(`take the values that fit a random type, and no others (SEED=${SEED})`, () => {
    const cases = typeCases(SEED, 300);
    const run = runTypes(typesProject({ [`${FOLDER}/cases.ts`]: functionFileOf(cases) }));
    expect(run.stderr).toBe('');
    expect(run.stdout).not.toContain('Not checked');

    const ajv = new Ajv2020({ keywords: ['x-navai-date'], strictTuples: false });
    (formats as any)(ajv);
    const wrong = cases.flatMap(({ declarations, parameter, fits, misfits }, index) => {
      const validate = ajv.compile({ ...run.schema(`case${index}`), $defs: run.types.$defs });
      const refused = fits.filter((value) => !validate(value));
      const taken = misfits.filter((value) => validate(value));
      return refused.length + taken.length > 0 ? [{ declarations, parameter, refused, taken }] : [];
    });
    expect(wrong.slice(0, 3)).toEqual([]);
  });
});
