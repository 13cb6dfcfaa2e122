/** A virtual board has stopped working, as a real one would with the same image. */
export class BoardFailure extends Error {
  override readonly name = "BoardFailure";
}
