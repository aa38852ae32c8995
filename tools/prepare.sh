#!/bin/sh
# npm runs this before it packs, and when it installs from Git. So does pnpm, within the very install that this starts.
case "${npm_config_user_agent:-}" in pnpm/*) exit 0 ;; esac
# npm's own options, such as --global and --dry-run, are not meant for that install.
unset npm_config_global npm_config_location npm_config_dry_run npm_config_prefix npm_config_force npm_config_json
exec make setup >&2
