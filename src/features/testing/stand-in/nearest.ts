/** The first of the candidates that have the least distance. */
export function nearest<T>(candidates: T[], distanceOf: (candidate: T) => number): T | undefined {
  const distances = candidates.map(distanceOf);
  return candidates[distances.indexOf(distances.reduce((a, b) => Math.min(a, b), Infinity))];
}
