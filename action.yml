name: equiv
description: Proves which changed Rust and C functions behave as before, and shows an input for those that do not.

inputs:
  base:
    description: The revision to compare with, from where its history joins HEAD's. Check out with `fetch-depth` 0.
    default: ${{ github.event.pull_request.base.sha || github.event.before }}
  args:
    description: More arguments for `equiv diff`, separated by spaces.
    default: ""

runs:
  using: composite
  steps:
    # Cargo runs in the action's own folder, so that nothing in the code under review can configure it.
    - name: Install equiv
      shell: bash
      working-directory: ${{ github.action_path }}
      run: |
        command -v equiv || cargo install --locked --path .
    - name: Compare
      shell: bash
      env:
        EQUIV_BASE: ${{ inputs.base }}
        EQUIV_ARGS: ${{ inputs.args }}
      run: |
        read -ra args <<< "$EQUIV_ARGS"
        case "$EQUIV_BASE" in *[!0]*) ;; *) EQUIV_BASE=HEAD^ ;; esac
        equiv diff --format github "$EQUIV_BASE...HEAD" "${args[@]}"
