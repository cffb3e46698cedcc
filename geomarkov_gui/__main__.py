from geomarkov_gui.app import main

main()
