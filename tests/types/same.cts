type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false;

/** `same<A, B>(true)` compiles when the types are equal, and never when `A` is `any`. */
export declare function same<A, B>(verdict: Same<A, B>): void;
