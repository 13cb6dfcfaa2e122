import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { findDrive } from "../../../tools/flashing/boot-drive.ts";
import { formatPorts, listLinuxPorts } from "../../../tools/flashing/ports.ts";
import { tempFolder } from "../../support/cleanup.js";
import { assertRefused, runCli } from "../../support/cli.js";
import { echoImageFile, tempFile } from "../../support/pico.js";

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

describe("xs-gdbstub flash", () => {
  it("copies the image to the drive", async () => {
    const [image, drive] = [await echoImageFile(), folderWith({ "INFO_UF2.TXT": PICO })];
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
      "* /dev/ttyACM10  2e8a:000a  xs-gdbstub",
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
