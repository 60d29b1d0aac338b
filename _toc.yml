format: jb-book
root: book/index
parts:
  - caption: Before you start
    chapters:
      - file: book/primer
  - caption: The paper
    chapters:
      - file: book/introduction
      - file: book/model
      - file: book/effective
      - file: book/spin
      - file: book/oscillator
      - file: book/conclusion
      - file: book/derivation
  - caption: Test it yourself
    chapters:
      - file: book/explore
      - file: book/review
      - file: book/custom
      - file: book/tutorial
  - caption: Beyond the paper
    chapters:
      - file: book/best_schedule
      - file: book/cost
      - file: book/chargers
      - file: book/imperfections
      - file: book/device
      - file: book/precision
      - file: book/sweeps
  - caption: Reference
    chapters:
      - file: book/reference/symbols
      - file: book/reference/using
      - file: book/reference/files
      - file: book/reference/api
      - file: book/reference/solver
      - file: book/reference/map
      - file: book/reference/developing
      - file: book/reference/bibliography
