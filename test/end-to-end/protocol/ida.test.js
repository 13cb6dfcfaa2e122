import assert from "node:assert/strict";
import { startServer } from "../../support/cli.js";
import { compile } from "../../support/compile.js";
import { decodeBody, RspClient } from "../../support/rsp-client.js";
import { bootOs, buildOsPrograms } from "./tiny-os.js";

/** What IDA is reported to send first. It leaves out the last `+` that gdb and LLDB send. */
async function openAsIda(target) {
  const client = await RspClient.connect(target);
  const ida = {
    client,
    async request(data) {
      client.send(data);
      return decodeBody((await client.waitFor(/\$([^#]*)#../))[1]);
    },
  };
  const features = await client.request("qSupported:xmlRegisters=i386,arm,mips");
  assert.match(features, /qXfer:features:read\+/);
  assert.doesNotMatch(features, /multiprocess/);
  assert.equal(await ida.request("QStartNoAckMode"), "OK");
  assert.equal(await ida.request("!"), "OK");
  assert.equal(await ida.request("Hg0"), "OK");
  const xml = await ida.request("qXfer:features:read:target.xml:0,ffb");
  assert.match(xml, /^l<\?xml.*<architecture>arm.*<reg name="pc".*<\/target>$/);
  return ida;
}

describe("IDA's opening exchange", () => {
  it("leads to a working session on the simulator, with only the run lengths that IDA takes", async () => {
    const { target } = await startServer(["serve", await compile("protocol/ide.c")]);
    const ida = await openAsIda(target);
    assert.match(await ida.request("?"), /^T05thread:1;/);
    assert.equal(await ida.request("qfThreadInfo"), "m1");
    const pc = Buffer.from(await ida.request("g"), "hex").readUint32LE(15 * 4);
    assert.equal(await ida.request(`Z0,${(pc + 4).toString(16)},4`), "OK");
    assert.doesNotMatch(await ida.request("c"), /swbreak/);
    assert.equal(Buffer.from(await ida.request("pf"), "hex").readUint32LE(), pc + 4);

    for (let run = 3; run <= 12; run++) {
      const data = `1${"f".repeat(run)}`.padEnd(16, "23");
      assert.equal(await ida.request(`M100000,8:${data}`), "OK");
      assert.equal(await ida.request("m100000,8"), data);
    }
    assert.match(ida.client.received, /\$1f\*"f2/);
    assert.doesNotMatch(ida.client.received, /\*[#$]/);
  });

  it("gets plain thread ids from a target with processes", async () => {
    const os = await bootOs(await buildOsPrograms());
    os.start("workers");
    const ida = await openAsIda(os.target);
    assert.match(await ida.request("vAttach;64"), /^T00thread:64;/);
    assert.match(await ida.request("qfThreadInfo"), /^m64(,6[56])*$/);
    assert.equal(await ida.request("qC"), "QC64");
    assert.equal(await ida.request("D"), "OK");
  });
});
