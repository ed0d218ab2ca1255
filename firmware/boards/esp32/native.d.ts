// How the SDK's compiler joins a script to C. Each name must be a literal, and is that of a C function.

/** A class whose instances carry C data, which `destructor` frees. */
declare function Native(destructor: string): new () => object;

/**
 * Write it as a function's whole body, passing on `this` and each argument. The compiler then puts the C function in
 * that function's place. Used in any other way, it allocates at every call.
 */
declare function native(name: string): (this: unknown, ...values: unknown[]) => unknown;
