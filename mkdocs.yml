site_name: ckcbox
site_description: A bedside box that measures a newborn's brain response to hand movement
site_dir: build/site
use_directory_urls: false  # so that the site also opens from a disk, with no server

theme:
  name: material
  font: false  # no font is fetched from a network
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - pymdownx.superfences  # code blocks inside lists
  - toc:
      permalink: true
      # The anchors that a repository's web view gives, so that one link works in both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

hooks: [tools/manual/linked_files.py]

# Under --strict, each of these stops the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - limits.md
  - For the nurse:
      - bedside.md
      - slips.md
      - simulator.md
  - For the clinician:
      - review.md
      - marks.md
      - ages.md
      - review-figures.md
      - verdict.md
      - mimics.md
  - For the researcher:
      - research.md
      - files.md
      - electrodes.md
      - triggers.md
      - python.md
      - worked-study.md
      - cohort.md
      - study-inputs.md
      - study-statistics.md
  - For the builder:
      - build.md
      - wiring.md
      - bring-up.md
      - clinic.md
      - lsl.md
      - upkeep.md
      - guards.md
      - tube-check.md
      - faults.md
      - visual.md
  - Reference:
      - commands.md
      - ctl.md
      - json.md
      - storage.md
      - method.md
      - profiles.md
      - head-model.md
      - head-checks.md
      - validation.md
      - performance.md
      - references.md
  - For contributors:
      - development.md
      - architecture.md
      - hardware.md
      - amplifiers.md
      - virtual-pi.md
