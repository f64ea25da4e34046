from xlnmd.cli import main

raise SystemExit(main())
