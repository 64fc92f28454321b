#!/bin/sh
# Makes the manual's figures: runs each experiment in full, and keeps one figure of its report.
# Results stay in results/figures/ and are not run again: remove that folder after a model changes.
set -eu
cd "$(dirname "$0")/../.."
shoal=${SHOAL:-build/shoal}
mkdir -p results/figures

# figure NAME EXPERIMENT FIGURE
figure() {
    name=$1 experiment=$2 kept=$3
    work=results/figures/$name
    "$shoal" run "experiments/$experiment.ini" -o "$work.nc" --quiet > /dev/null
    "$shoal" report "$work.nc" --figures "$work"
    cp "$work/$kept.png" "docs/figures/$name.png"
}

figure avoidance avoidance-angle-noise avoided-means
figure avoidance-model avoidance-model-strategy avoided-against-1
figure avoidance-turbulence avoidance-turbulence avoided-means
figure streamer streamer-sparker-map tail_rmse-sparker1
figure streamer-bound streamer-best-one error-bound
figure connectivity connectivity-random-layouts fleet_propagation_gain-means
figure connectivity-lookahead connectivity-lookahead fleet_propagation_gain-means
figure connectivity-wind connectivity-wind-auto fleet_propagation_gain-differences
