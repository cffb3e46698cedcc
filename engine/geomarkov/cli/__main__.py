from geomarkov.cli.app import main

main()
