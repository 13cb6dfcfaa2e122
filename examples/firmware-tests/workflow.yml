# For GitHub Actions. Copy it to .github/workflows/ in a project that holds the other two files
# of this folder, has "type": "module", and has xs-gdbstub among its devDependencies.
name: Firmware tests
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Install
        run: |
          sudo apt-get update
          sudo apt-get install -y gcc-arm-none-eabi libnewlib-arm-none-eabi
          npm ci
      - name: Build
        run: arm-none-eabi-gcc -mcpu=arm7tdmi -mthumb -g -Og -Wall -Werror --specs=rdimon.specs thermostat.c -o thermostat.elf
      - name: Test
        run: node --test thermostat.test.js
      - name: Keep the recordings of failed tests
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: failures
          path: failures/
      - name: Keep the coverage
        uses: actions/upload-artifact@v4
        with:
          name: coverage
          path: lcov.info
