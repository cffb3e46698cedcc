#!/bin/sh
# Lists GeoMarkov among your applications, where this folder now lies. Run it again after moving the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/geomarkov.desktop"
    printf 'Exec="%s/geomarkov-gui" %%f\nIcon=%s/geomarkov.png\n' "$here" "$here"
} > "$menu/geomarkov.desktop"
echo "GeoMarkov is in your menu. To take it out, delete $menu/geomarkov.desktop"
