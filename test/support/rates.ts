/**
 * A search is held to its rate of success, since any one seed may be lucky. Tries the seeds from 1 on, until `wanted` of
 * them have succeeded or too few are left, and gives the count.
 */
export async function successes(wanted, seeds, succeeds) {
  let count = 0;
  for (let seed = 1; count < wanted && count + seeds - seed + 1 >= wanted; seed++) count += +!!(await succeeds(seed));
  return count;
}
