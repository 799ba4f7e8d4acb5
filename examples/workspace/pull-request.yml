# For .github/workflows/. The variable WHYWIRE names the wheel or the Git URL that you install whywire from.
name: Bundles
on: pull_request
jobs:
  gate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install "$WHYWIRE"
        env:
          WHYWIRE: ${{ vars.WHYWIRE }}
      - run: sh gate.sh "origin/$GITHUB_BASE_REF" >> "$GITHUB_STEP_SUMMARY"
