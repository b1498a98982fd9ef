LIBS += -lyaml -lexpat
