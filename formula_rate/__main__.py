from formula_rate.cli import main

main()
