/** The trials of an ABX test, and what their score means. */

export type Side = "A" | "B";

export interface Trial {
  x: Side;
  answer: Side;
}

/** The usual limit under which a result counts as more than luck. */
const SIGNIFICANCE = 0.05;

export function drawSide(): Side {
  return (crypto.getRandomValues(new Uint8Array(1))[0] ?? 0) % 2 === 0 ? "A" : "B";
}

/** The chance that guessing gets at least `right` of `count` trials right. */
export function chanceOfLuck(right: number, count: number): number {
  let ways = 1;
  let total = 0;
  for (let wrong = 0; wrong <= count - right; wrong++) {
    total += ways;
    ways = (ways * (count - wrong)) / (wrong + 1);
  }
  return total / 2 ** count;
}

export function verdict(chance: number): string {
  const odds = `The chance of doing at least as well by luck is ${String(Number((100 * chance).toPrecision(2)))}%.`;
  return chance < SIGNIFICANCE
    ? `${odds} You very likely heard a difference.`
    : `${odds} That does not show that you heard a difference, nor that there is none.`;
}
