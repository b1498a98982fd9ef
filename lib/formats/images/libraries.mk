LIBS += -ldeflate -lz -lbz2
LANGUAGE += -DWS_TIFF_SONAME='"$(call soname,tiff)"' -DWS_CFITSIO_SONAME='"$(call soname,cfitsio)"'
