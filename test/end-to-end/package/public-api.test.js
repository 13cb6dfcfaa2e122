import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describePublicApi, LISTING } from "../../../scripts/public-api.ts";

describe("the public API", () => {
  let api;
  before(() => void (api = describePublicApi()));

  it("is what public-api.txt lists (`npm run api` accepts a change)", () => {
    assert.equal(api.listing, readFileSync(LISTING, "utf8"));
  });

  it("has a doc comment on every export", () => {
    assert.deepEqual(api.undocumented, []);
  });
});
