# The layering check as a step of a GitHub Actions job in which whywire is installed.
# whywire.toml names the check. Status 1, a finding, fails the step.
- name: Audit the bundles
  run: whywire audit bundles --explain
