/** The rows of the performance table. */

import { orFail } from "../lib/core/error.ts";
import {
  andoBai,
  bootstrap,
  classo,
  type Fit,
  gagfl,
  gfe,
  pagfl,
  type Panel,
  type Result,
  simulate,
  suJu,
} from "../mod.ts";
import { dataPanel, logSpaced } from "./measure.ts";
import { type PeerRun, pythonPeer, rPagfl } from "./peers.ts";

type Fitter = (data: Panel) => Result<Fit>;

/** One estimator on one panel. */
export interface Case {
  readonly label: string;
  readonly data: () => Panel;
  readonly fit: Fitter;
  /** The peer, and its run. Without one, `reported` stands in. */
  readonly peer?: readonly [name: string, run: () => PeerRun | undefined];
  /** The seconds that the method's author reports. */
  readonly reported?: number;
  /** The design and size from which growth is measured. */
  readonly growth?: readonly [design: string, nUnits: number, nPeriods: number];
  /** Whether it uses a SIMD kernel. */
  readonly simd?: boolean;
  /** A run of several seconds that threads can divide. */
  readonly long?: Fitter;
}

/** A panel of one of the simulated designs. */
export function drawn(design: string, nUnits: number, nPeriods: number, draw = 0): Panel {
  return orFail(simulate({ design, nUnits, nPeriods, draw })).panel;
}

const GRID = logSpaced(0.001, 10, 20), SMOOTH = logSpaced(0.1, 100, 10);
const TWO = "y ~ x1 + x2", THREE = "y ~ x1 + x2 + x3";

const onGrid = (n: number): Case => ({
  label: `\`pagfl\`, 20 values of λ, ${n} × 40`,
  data: () => dataPanel(`static_${n}x40.csv`, TWO),
  fit: pagfl({ lambda: GRID }),
  peer: ["R", () => rPagfl("pagfl", `static_${n}x40.csv`, TWO, GRID)],
  simd: true,
});

/** R's formula has a smooth trend unless it says `0 +`. */
const smooth = (what: string, timeVarying: readonly string[], formula: string): Case => ({
  label: `\`pagfl\`, ${what}, 10 values of λ, 50 × 50`,
  data: () => dataPanel("smooth_50x50.csv", "y ~ x1"),
  fit: pagfl({ timeVarying, lambda: SMOOTH }),
  peer: ["R", () => rPagfl("fuse_time", "smooth_50x50.csv", formula, SMOOTH)],
  simd: true,
});

export const CASES: readonly Case[] = [
  { ...onGrid(100), growth: ["mehrabani-1", 100, 40], long: bootstrap(pagfl, { draws: 1500 }) },
  onGrid(200),
  smooth("a smooth slope", ["x1"], "y ~ 0 + x1"),
  smooth("a smooth slope and trend", ["trend", "x1"], "y ~ x1"),
  {
    label: "`classo`, 3 groups, one λ, 100 × 20",
    data: () => dataPanel("fe_100x20_g3.csv", THREE),
    fit: classo({ groups: 3, lambda: 0.1 }),
    peer: [
      "Python",
      () =>
        pythonPeer(
          "fe_100x20_g3.csv",
          'gpdm.GroupedFixedEffects(y, x, 3, model="su_shi_phillips", entity_effects=True)',
        ),
    ],
    reported: 0.95,
    growth: ["den-heijer-3", 100, 20],
    long: bootstrap(classo, { options: { groups: 3 }, draws: 2500 }),
  },
  {
    label: "`gfe`, 3 groups, 100 starts, 100 × 20",
    data: () => dataPanel("gfe_100x20_g3.csv", THREE),
    fit: gfe({ groups: 3, starts: 100 }),
    peer: [
      "Python",
      () =>
        pythonPeer("gfe_100x20_g3.csv", "gpdm.GroupedFixedEffects(y, x, 3)", "gfe_iterations=100"),
    ],
    reported: 0.04,
    growth: ["den-heijer-1", 100, 20],
    simd: true,
    long: gfe({ groups: 3, starts: 40_000 }),
  },
  {
    label: "`andoBai`, 3 groups of 1 factor, 100 starts, 100 × 20",
    data: () => dataPanel("ife_100x20_g3.csv", THREE),
    fit: andoBai({ groups: 3, factors: 1, starts: 100 }),
    peer: [
      "Python",
      () =>
        pythonPeer(
          "ife_100x20_g3.csv",
          "gpdm.GroupedInteractiveFixedEffects(y, x, 3)",
          "gife_iterations=100",
        ),
    ],
    reported: 0.24,
    growth: ["den-heijer-2", 100, 20],
    long: andoBai({ groups: 3, factors: 1, starts: 8000 }),
  },
  {
    label: "`suJu`, 3 groups, 3 factors, one λ, 100 × 20",
    data: () => dataPanel("ife_100x20_g3.csv", THREE),
    fit: suJu({ groups: 3, factors: 3, lambda: 0.1 }),
    peer: [
      "Python",
      () =>
        pythonPeer(
          "ife_100x20_g3.csv",
          'gpdm.GroupedInteractiveFixedEffects(y, x, 3, model="su_ju", R=3)',
          "kappa=0.1",
        ),
    ],
    reported: 0.98,
    growth: ["den-heijer-2", 100, 20],
    long: bootstrap(suJu, { options: { groups: 3, factors: 3 }, draws: 400 }),
  },
  {
    label: "`gagfl`, 3 groups, 100 starts, 100 × 40",
    data: () => drawn("okui-wang-1", 100, 40),
    fit: gagfl({ groups: 3, starts: 100 }),
    reported: 1.4,
    growth: ["okui-wang-1", 100, 40],
    long: gagfl({ groups: 3, starts: 40_000 }),
  },
];

/** One estimator on panels of rising size. */
export interface Large {
  readonly label: string;
  readonly fit: Fitter;
  readonly design: string;
  readonly nPeriods: number;
}

export const SIZES: readonly number[] = [1000, 10_000, 100_000];

export const LARGE: readonly Large[] = [
  {
    label: "`pagfl`, default options, T = 40",
    fit: pagfl({}),
    design: "mehrabani-1",
    nPeriods: 40,
  },
  {
    label: "`classo`, 3 groups, one λ, T = 20",
    fit: classo({ groups: 3, lambda: 0.1 }),
    design: "mehrabani-1",
    nPeriods: 20,
  },
  {
    label: "`gfe`, 5 groups, T = 20",
    fit: gfe({ groups: 5 }),
    design: "den-heijer-1-six",
    nPeriods: 20,
  },
];
