/** What every estimator returns. A fit is plain data, and its saved form has the same keys. */

import type { FactorLevels, Period } from "../panel/types.ts";

/** Numbers by group and term, or by any other two things. */
export type Grid = readonly (readonly number[])[];

/** A {@link Grid} of intervals, each `[low, high]`. */
export type Intervals = readonly (readonly (readonly [number, number])[])[];

/** The additive effects in a model. */
export type Effects = "individual" | "twoways" | "none";

/** How variables are scaled before units are classified. */
export type Scale = "pooled" | "none" | "unit";

/** How the bias of order 1/T is removed. */
export type BiasCorrection = "none" | "jackknife" | "analytic";

/** The distribution of the outcome. */
export type Family = "gaussian" | "logit" | "probit";

/** A covariance estimator. */
export type Vcov = "cluster" | "classical" | "white" | "driscoll-kraay";

/** A rule for choosing among candidate groupings. */
export type Criterion = "mixture" | "paper" | "icl" | "bic" | "aic" | "hqic";

/** A number for each rule. Only linear models without factors or group effects have `mixture`. */
export type ByCriterion = Readonly<
  Record<Exclude<Criterion, "mixture">, number> & { mixture?: number }
>;

/** One grouping that an estimator considered. */
export interface PathPoint {
  /** Its penalty, or null for a method without one. */
  readonly lambda: number | null;
  /** The groups that the solver found, before small ones were dissolved. */
  readonly nClusters: number;
  /** The groups left after that, or null if the point is no candidate. */
  readonly nGroups: number | null;
  /** Each rule's value, lower being better, or null if the point is no candidate. */
  readonly criteria: ByCriterion | null;
  /** Whether the solver converged here. */
  readonly converged: boolean;
}

/** How the grouping was chosen. */
export interface Selection {
  /** The rule that decided. */
  readonly criterion: Criterion;
  /** The chosen point's index in `path`. */
  readonly chosen: number;
  /** The index in `path` that each rule picks. */
  readonly picks: ByCriterion;
  /** Every point considered. */
  readonly path: readonly PathPoint[];
}

/** Hansen's test of one group's overidentifying restrictions. */
export interface HansenTest {
  /** J, the minimised two-step GMM objective. */
  readonly statistic: number;
  /** Instruments less regressors. */
  readonly df: number;
  /** From the χ² distribution. */
  readonly pValue: number;
}

/**
 * The sums from which every covariance estimator of one group's coefficients follows, so that
 * `vcov` can change without the data. ψ is a row's weight in the estimate and e its residual.
 */
export interface Sandwich {
  /** σ²·Σψψ', with σ² on the residual degrees of freedom. */
  readonly classical: Grid;
  /** Σe²ψψ'. */
  readonly white: Grid;
  /** The sum over units of (Σeψ)(Σeψ)'. */
  readonly cluster: Grid;
  /** Σeψ in each period, `[period][term]`; empty where coefficients change over time. */
  readonly byPeriod: Grid;
  /** For each term, the units that share its coefficient and in which it is not always zero. */
  readonly nClusters: readonly number[];
  /** The rows in the regression. */
  readonly nObservations: number;
  /** The periods in the regression. */
  readonly nPeriods: number;
  /** The unit effects that the regression absorbs. */
  readonly nAbsorbed: number;
  /** Its other parameters. */
  readonly nParameters: number;
}

/** A weighted sum of consecutive parameters. */
export interface Combination {
  /** The index of the first. */
  readonly from: number;
  /** One weight for each. */
  readonly weights: readonly number[];
}

/** One group's coefficients over time, in terms of its regime or spline parameters. */
export interface PathModel {
  /** The parameters. */
  readonly estimates: readonly number[];
  /** The sums from which their covariance follows. */
  readonly sandwich: Sandwich;
  /** Each coefficient as a combination of them, `[period][term]`. */
  readonly combinations: readonly (readonly Combination[])[];
}

/** Standard errors, tests and intervals. They take the groups as known. */
export interface Inference {
  /** The covariance estimator. */
  readonly vcov: Vcov;
  /** Whether small-sample factors and t distributions were used. */
  readonly smallSample: boolean;
  /** The Driscoll–Kraay lags, or null under another estimator. */
  readonly lags: number | null;
  /** `[group][term][term]`. */
  readonly covariances: readonly Grid[];
  /** `[group][term]`. */
  readonly standardErrors: Grid;
  /** Coefficient over standard error, `[group][term]`; null where the fit is exact. */
  readonly statistics: readonly (readonly (number | null)[])[];
  /** Two-sided p-values for a zero coefficient, `[group][term]`; null where the fit is exact. */
  readonly pValues: readonly (readonly (number | null)[])[];
  /** 95% intervals, `[group][term]` then `[low, high]`. */
  readonly confidenceIntervals: Intervals;
  /** The standard errors of `paths`, `[group][period][term]`. */
  readonly pathErrors?: readonly Grid[];
  /** Pointwise 95% intervals for `paths`, `[group][period][term]` then `[low, high]`. */
  readonly pathIntervals?: readonly Intervals[];
}

/** The rows of the regression, as parallel lists sorted by unit and period. */
export interface FitRows {
  /** Indices into `units`. */
  readonly unit: readonly number[];
  /** Indices into `times`. */
  readonly period: readonly number[];
  /** The outcome less the residual, effects included. Both are first differences where those remove the unit effects. */
  readonly fitted: readonly number[];
  /** The residual. */
  readonly residual: readonly number[];
}

/** One combination of options in a grid search. */
export interface GridPoint {
  /** The options that vary, as JSON. */
  readonly options: string;
  /** The number of groups, or null if there was no fit. */
  readonly nGroups: number | null;
  /** The criterion, lower being better, or null if there was no fit. */
  readonly value: number | null;
  /** Why there was no fit, or null. */
  readonly error: string | null;
}

/** A grid search over an estimator's options. */
export interface GridSearch {
  /** The rule that decided; `custom` for a function. */
  readonly criterion: Criterion | "custom";
  /** The chosen point's index in `points`. */
  readonly chosen: number;
  /** Every combination tried. */
  readonly points: readonly GridPoint[];
}

/** One step of the sequential LM test: this many groups against more. */
export interface LmStep {
  /** The number of groups under the null. */
  readonly nGroups: number;
  /** The standardized statistic J, normal under the null. */
  readonly statistic: number;
  /** One-sided. */
  readonly pValue: number;
  /** Holm's adjustment for the number of steps taken. */
  readonly holmPValue: number;
}

/** The sequential LM test for the number of groups. */
export interface LmTest {
  /** The level at which each step rejects. */
  readonly level: number;
  /** The steps taken; the fit is that of the last. */
  readonly steps: readonly LmStep[];
}

/** Numbers by group and period, with null where a group has no row in a period. */
export type SparseGrid = readonly (readonly (number | null)[])[];

/** Interactive effects. Over T periods F'F/T is the identity, and Λ'Λ is diagonal and falling. */
export interface FactorStructure {
  /** True if all groups share one set of factors; otherwise each group has its own. */
  readonly shared: boolean;
  /** The number of factors in each set. */
  readonly counts: readonly number[];
  /** `[set][period][factor]`. */
  readonly factors: readonly Grid[];
  /** `[unit][factor]`, on the factors of the unit's set. */
  readonly loadings: Grid;
}

/** How a table of estimates varies over the bootstrap's draws. Each field is laid out like it. */
export interface Spread {
  /** The standard deviations of the draws. */
  readonly standardErrors: Grid;
  /** 95% intervals from those standard errors. */
  readonly normalIntervals: Intervals;
  /** 95% intervals from the quantiles of the draws. */
  readonly percentileIntervals: Intervals;
}

/** What resampling the units and fitting again says about a fit's `coefficients` and groups. */
export interface Bootstrap extends Spread {
  /** The draws asked for. */
  readonly draws: number;
  /** Those that gave no fit with the same number of groups. They count in nothing else here. */
  readonly failed: number;
  /** The seed of the resampling. */
  readonly seed: number;
  /** For each group, the pointwise spread of its `paths`, `[period][term]`. */
  readonly paths?: readonly Spread[];
  /** For each unit, the share of draws that put it in its group; null if it was in no draw. */
  readonly stability: readonly (number | null)[];
}

/** A test of one group against several that allows for the groups having been estimated. */
export interface OneGroupTest {
  /** Larger values speak against one group. */
  readonly statistic: number;
  /** The contrasts between groups that were tested; zero if the early periods gave no groups. */
  readonly df: number;
  /** Its p-value. */
  readonly pValue: number;
  /** The first and last of the periods on which the units were classified. */
  readonly classifiedOn: readonly Period[];
  /** The first and last of the periods on which the groups were compared. */
  readonly testedOn: readonly Period[];
  /** The periods left out between those. */
  readonly gap: number;
  /** The units compared, in each of the groups that the early periods gave. */
  readonly groupSizes: readonly number[];
}

/** PAGFL's penalized coefficients along λ, for at most 100 units at 40 values. */
export interface FusionPath {
  /** The penalties, rising, with the chosen one among them. */
  readonly lambdas: readonly number[];
  /** Indices into the fit's `units`, evenly spaced by the rank of their own estimates. */
  readonly units: readonly number[];
  /** Indices into the fit's `terms`: those that differ by group. */
  readonly terms: readonly number[];
  /** The centre of each unit's cluster, `[term][unit][lambda]` over the lists above. */
  readonly values: readonly Grid[];
}

/** What only some methods report. */
export interface Details {
  /** The terms whose coefficient is the same in every group, where there are any. */
  readonly common?: readonly string[];
  /** The levels of the categorical regressors, where there are any. */
  readonly levels?: readonly FactorLevels[];
  /** The user's names for the groups, where they were given. */
  readonly groupLabels?: readonly string[];
  /** How the grouping was chosen. */
  readonly selection?: Selection;
  /** Each unit's estimate on its own, `[unit][term]`; null for a unit that has none. */
  readonly preliminaryCoefficients?: readonly (readonly number[] | null)[];
  /** The penalized estimates, `[unit][term]`. A unit classified afterwards has its group's. */
  readonly unitCoefficients?: Grid;
  /** The penalized estimate for each group, `[group][term]`. */
  readonly penalizedCoefficients?: Grid;
  /** A sample of the fusion path, where PAGFL tried several penalties. */
  readonly fusionPath?: FusionPath;
  /** For each unit, whether the penalty shrank it all the way to a centre. */
  readonly shrunk?: readonly boolean[];
  /** The sequential LM test, where it chose the number of groups. */
  readonly lmTest?: LmTest;
  /** For a binary outcome, the maximised log-likelihood. */
  readonly logLikelihood?: number;
  /** Each group's effect in each period, `[group][period]`. */
  readonly groupEffects?: SparseGrid;
  /** Their standard errors, clustered by unit; null also where a cell has one unit. */
  readonly groupEffectErrors?: SparseGrid;
  /** The factors and loadings. */
  readonly factorStructure?: FactorStructure;
  /** For a search from random starts: how many, from which seed, and how many found the best fit. */
  readonly search?: { readonly starts: number; readonly seed: number; readonly hits: number };
  /** The grid search that chose this fit. */
  readonly gridSearch?: GridSearch;
  /** Where coefficients change over time, their values, `[group][period][term]`. */
  readonly paths?: readonly Grid[];
  /** For each group, the first period of each new regime. Smooth paths have no breaks. */
  readonly breaks?: readonly (readonly Period[])[];
  /** The parameters behind `paths`, one model per group. */
  readonly pathModels?: readonly PathModel[];
  /** For each unit, the groups that its data do not rule out at the 5% level; its own among them. */
  readonly membershipSets?: readonly (readonly number[])[];
  /** The bootstrap, where one was run. */
  readonly bootstrap?: Bootstrap;
  /** The test of one group, where it was run. */
  readonly oneGroupTest?: OneGroupTest;
  /** A bound on how far `objective` is above the true minimum; null if there is no certificate. */
  readonly dualityGap?: number | null;
  /** By GMM, one per group; null where it is exactly identified or has too few units. */
  readonly hansen?: readonly (HansenTest | null)[];
}

/** A fitted model. */
export interface Fit extends Inference, Details {
  /** The version of the saved form. */
  readonly format: 1;
  /** The estimator's name. */
  readonly method: string;
  /** The formula as written. */
  readonly formula: string;
  /** The name of the unit column. */
  readonly unit: string;
  /** The name of the time column. */
  readonly time: string;
  /** The outcome as written. */
  readonly outcome: string;
  /** The regressors as written, after `(Intercept)` where the model has one. */
  readonly terms: readonly string[];
  /** The instruments as written; none for least squares. */
  readonly instruments: readonly string[];
  /** The distribution of the outcome. */
  readonly family: Family;
  /** The additive effects. */
  readonly effects: Effects;
  /** The scaling under which units were classified. */
  readonly scale: Scale;
  /** The bias correction in `coefficients`. */
  readonly biasCorrection: BiasCorrection;
  /** Unit labels in natural sort order. */
  readonly units: readonly string[];
  /** Period labels in time order. */
  readonly times: readonly Period[];
  /** Each period's place on the time index. */
  readonly ticks: readonly number[];
  /** Each unit's group, from 1, numbered by first unit. */
  readonly membership: readonly number[];
  /** The number of groups. */
  readonly nGroups: number;
  /** The units in each group. */
  readonly groupSizes: readonly number[];
  /** The rows in the regression, which may be first differences. */
  readonly nObservations: number;
  /** The estimated parameters, effects included but memberships not. */
  readonly nParameters: number;
  /** Post-Lasso estimates, `[group][term]`. Where there are `paths`, their means over the periods. */
  readonly coefficients: Grid;
  /** One per group. */
  readonly sandwiches: readonly Sandwich[];
  /** One per unit, or null in a model without them. */
  readonly unitEffects: readonly number[] | null;
  /** One per period, the first being zero, or null in a model without them. */
  readonly periodEffects: readonly number[] | null;
  /** Fitted values and residuals. */
  readonly rows: FitRows;
  /** The residual sum of squares. */
  readonly ssr: number;
  /** The solver's minimised objective, in the paper's scaling. */
  readonly objective: number;
  /** The penalty used, or null for a method without one. */
  readonly lambda: number | null;
  /** Whether the solver converged. */
  readonly converged: boolean;
  /** What the user should know but that stopped nothing. */
  readonly notes: readonly string[];
}
