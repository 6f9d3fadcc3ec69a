#!/usr/bin/env bash
# repair_wheel.sh WHEEL FOLDER: writes to FOLDER a manylinux wheel with the Debian libraries that WHEEL loads, and their
# notices. Run it in a virtual environment with auditwheel, patchelf and wheel.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
multiarch=$(g++ -print-multiarch)
# Their code is compiled into ours.
header_packages=(libeigen3-dev libhwy-dev libcli11-dev nlohmann-json3-dev pybind11-dev)

# Debian's OpenCV loads libGLX, and that libX11. auditwheel expects libX11 on every system, but containers lack it.
# Under another name it is bundled like the rest.
mkdir "$scratch/renamed"
cp "/usr/lib/$multiarch/libGLX.so.0" "$scratch/renamed"
cp "/usr/lib/$multiarch/libX11.so.6" "$scratch/renamed/libX11-own.so.6"
patchelf --replace-needed libX11.so.6 libX11-own.so.6 "$scratch/renamed/libGLX.so.0"
LD_LIBRARY_PATH=$scratch/renamed auditwheel repair --wheel-dir "$scratch" "$1"

python -m wheel unpack --dest "$scratch/unpacked" "$scratch"/*.whl
contents=$(echo "$scratch"/unpacked/*)
notices=$(echo "$contents"/*.dist-info)/licenses
mkdir -p "$notices"
# auditwheel puts a hash into each name. A library that no package owns stops the build here.
packages=$(find "$contents/affmatch.libs" -type f -printf '%f\n' |
  sed -E "s/(-own)?(-[0-9a-f]{8})+\\././; s|^|*/$multiarch*/|" | xargs dpkg-query --search | cut -d: -f1 | sort -u)
for package in $packages "${header_packages[@]}"; do
  dpkg-query --show --showformat='${Package} ${Version}, whose source is in Debian as ${source:Package}\n\n' "$package" |
    cat - "/usr/share/doc/$package/copyright" >"$notices/$package.txt"
done
cp --recursive --dereference /usr/share/common-licenses "$notices"  # the notices refer to these

mkdir -p "$2"
python -m wheel pack --dest-dir "$2" "$contents"
