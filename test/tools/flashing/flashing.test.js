import assert from "node:assert/strict";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { openPty } from "../../../hal/node/index.ts";
import { writePicoImage } from "../../../tools/formats/pico-image.ts";
import { findDrive } from "../../../tools/flashing/boot-drive.ts";
import { flashPico } from "../../../tools/flashing/flash.ts";
import { formatPorts, listLinuxPorts } from "../../../tools/flashing/ports.ts";
import { onCleanup, tempFolder } from "../../support/cleanup.js";
import { assertRefused, runCli, spawnCli } from "../../support/cli.js";
import { echoImageFile, tempFile } from "../../support/pico.js";
import { runOrThrow } from "../../support/process.js";

const info = (id) => `UF2 Bootloader v3.0\r\nModel: Raspberry Pi RP2\r\nBoard-ID: ${id}\r\n`;
const PICO = info("RPI-RP2");

function folderWith(files) {
  const root = tempFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

describe("finding a Pico's drive", () => {
  async function find(platform, files) {
    const root = `${folderWith(files)}/`;
    return (await findDrive({ platform, root })).slice(root.length);
  }

  it("reads Linux's mount table, spaces and all", async () => {
    const drive = await find("linux", {
      "proc/mounts": "/dev/sda1 /boot vfat rw 0 0\n/dev/sdb1 /media/a\\040b/RPI-RP2 vfat rw 0 0\n",
      "boot/config.txt": "",
      "media/a b/RPI-RP2/INFO_UF2.TXT": PICO,
    });
    assert.equal(drive, "/media/a b/RPI-RP2");
  });

  it("looks through the volumes of macOS and the letters of Windows", async () => {
    const volumes = { "Volumes/Data/a": "", "Volumes/RPI-RP2 1/INFO_UF2.TXT": PICO };
    assert.equal(await find("darwin", volumes), "/Volumes/RPI-RP2 1");
    assert.equal(await find("win32", { "D:/a": "", "F:/INFO_UF2.TXT": PICO }), "F:/");
  });

  it("says what to do when it cannot choose", async () => {
    const two = { "E:/INFO_UF2.TXT": PICO, "F:/INFO_UF2.TXT": PICO };
    await assert.rejects(find("win32", two), /several Picos: .*E:.*F:.*--drive/);
    await assert.rejects(find("darwin", {}), /no Pico in BOOTSEL mode/);
    await assert.rejects(find("win32", { "E:/INFO_UF2.TXT": info("RP2350") }), /board \(RP2350\)/);
    await assert.rejects(find("linux", { "dev/disk/by-label/RPI-RP2": "" }), /udisksctl mount/);
  });
});

describe("flashing a running Pico", () => {
  const ours = (path, manufacturer = "xs-gdbstub") => ({
    path,
    vendorId: "2e8a",
    productId: "000a",
    manufacturer,
  });

  /** A computer on which a restarted board becomes drive E:, and a flashed one port COM9. */
  function computer(ports, { files = {}, restarts = true } = {}) {
    const root = `${folderWith(files)}/`;
    const restarted = [];
    return {
      ...{ platform: "win32", root, timeoutMs: 300, restarted },
      async requestBootLoader(device) {
        restarted.push(device);
        if (!restarts) return;
        mkdirSync(join(root, "E:"));
        setTimeout(() => writeFileSync(join(root, "E:/INFO_UF2.TXT"), PICO), 20);
      },
      async listPorts() {
        const isFlashed = ["E:", "F:"].some((drive) =>
          existsSync(join(root, drive, "firmware.uf2")),
        );
        const running = ports.filter(({ path }) => !restarted.includes(path));
        return isFlashed ? [...running, ours("COM9")] : running;
      },
    };
  }

  async function flash(host, flags = {}) {
    const bytes = readFileSync(await echoImageFile());
    return flashPico({ bytes, name: "a.uf2" }, { ...flags, onProgress() {} }, host);
  }

  it("restarts the only one, and waits for its drive and then for its port", async () => {
    const host = computer([ours("COM3"), ours("COM4", "Raspberry Pi")]);
    assert.deepEqual([await flash(host), host.restarted], ["COM9", ["COM3"]]);
  });

  it("asks for --serial if it cannot tell which, and then touches no other board", async () => {
    await assert.rejects(flash(computer([ours("COM3", "Microsoft")])), /other firmware.*--serial/);
    const ports = [ours("COM3"), ours("COM4")];
    await assert.rejects(flash(computer(ports)), /several boards: COM3, COM4\..*--serial/);
    const host = computer(ports, { files: { "D:/INFO_UF2.TXT": PICO } });
    assert.deepEqual([await flash(host, { serial: "COM4" }), host.restarted], ["COM9", ["COM4"]]);
    assert.deepEqual(readdirSync(join(host.root, "D:")), ["INFO_UF2.TXT"]);
  });

  it("prefers one that is in BOOTSEL mode already", async () => {
    const host = computer([ours("COM3")], { files: { "F:/INFO_UF2.TXT": PICO } });
    assert.deepEqual([await flash(host), host.restarted], ["COM9", []]);
  });

  it("says what to do if no drive comes", () =>
    assert.rejects(
      flash(computer([ours("COM3")], { restarts: false })),
      /COM3 did not .* BOOTSEL/,
    ));
});

describe("xs-gdbstub flash", () => {
  /** An image with no serial port to wait for. */
  const plainImage = () => tempFile("plain.uf2", writePicoImage(Buffer.alloc(512)));

  it("sets the port to 1,200 baud, and waits for the drive", async () => {
    const [line, drive] = [await openPty(), tempFolder()];
    onCleanup(() => line.close());
    const flash = spawnCli(["flash", plainImage(), "--serial", line.address, "--drive", drive]);
    await flash.waitFor(/Restarting/);
    assert.equal((await runOrThrow("stty", ["-F", line.address, "speed"])).stdout, "1200\n");
    writeFileSync(join(drive, "INFO_UF2.TXT"), PICO);
    assert.equal((await flash.finish()).code, 0);
    assert.ok(existsSync(join(drive, "firmware.uf2")));
  });

  it("copies the image to the drive", async () => {
    const [image, drive] = [plainImage(), folderWith({ "INFO_UF2.TXT": PICO })];
    const { code, stderr } = await runCli(["flash", image, "--drive", drive]);
    assert.equal(code, 0, stderr);
    assert.deepEqual(readFileSync(join(drive, "firmware.uf2")), readFileSync(image));
  });

  it("writes nothing if the image or the drive is wrong", async () => {
    const [image, drive, other] = [
      await echoImageFile(),
      folderWith({ "INFO_UF2.TXT": PICO }),
      tempFolder(),
    ];
    const cut = tempFile("cut.uf2", readFileSync(image).subarray(0, 2048));
    await assertRefused(["flash", cut, "--drive", drive], /cut\.uf2 is damaged/);
    await assertRefused(["flash", image, "--drive", other], /no INFO_UF2\.TXT/);
    assert.deepEqual([readdirSync(drive), readdirSync(other)], [["INFO_UF2.TXT"], []]);
  });
});

describe("xs-gdbstub ports", () => {
  it("lists Linux's ports from sysfs, and marks ours", async () => {
    const usb = (port, idVendor, idProduct, manufacturer) =>
      Object.entries({ idVendor, idProduct, manufacturer, "if/port/uevent": "" }).map(
        ([name, text]) => [`${port}/${name}`, `${text}\n`],
      );
    const root = folderWith({
      ...Object.fromEntries(usb("1-1", "2e8a", "000a", "xs-gdbstub")),
      ...Object.fromEntries(usb("1-2", "2e8a", "000a", "Raspberry Pi")),
      ...Object.fromEntries(usb("1-3", "0403", "6001", "FTDI")),
      "1-1/serial": "E660123456789ABC\n",
      "platform/serial/uevent": "",
      "tty/console/dev": "",
      "tty/ttyS0/type": "4\n",
      "tty/ttyS1/type": "0\n",
    });
    const devices = {
      ttyACM10: "1-1/if",
      ttyACM2: "1-2/if",
      ttyUSB0: "1-3/if/port",
      ttyS0: "platform/serial",
      ttyS1: "platform/serial",
    };
    for (const [name, device] of Object.entries(devices)) {
      mkdirSync(join(root, "tty", name), { recursive: true });
      symlinkSync(join(root, device), join(root, "tty", name, "device"));
    }
    assert.deepEqual(formatPorts(await listLinuxPorts(join(root, "tty"))), [
      "  /dev/ttyACM2   2e8a:000a  Raspberry Pi",
      "* /dev/ttyACM10  2e8a:000a  xs-gdbstub  E660123456789ABC",
      "  /dev/ttyS0",
      "  /dev/ttyUSB0   0403:6001  FTDI",
    ]);
  });

  it("is unsure on Windows, which does not pass the device's name on", () => {
    const port = { path: "COM3", vendorId: "2E8A", productId: "000A", manufacturer: "Microsoft" };
    assert.deepEqual(formatPorts([port]), ["? COM3  2e8a:000a  Microsoft"]);
  });

  it("lists this computer's ports, or says that there are none", async () => {
    const { code, output } = await runCli(["ports"]);
    assert.match(output, /^[ *?] \S|^No serial ports/);
    assert.equal(code, 0);
  });
});
