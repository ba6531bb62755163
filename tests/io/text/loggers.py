"""Small files in each logger's layout, with made-up readings."""

KEYENCE = """#BeginHeader,8
収集開始日時,2024/03/15 23:59:58,000000
サンプリング周期,500ms
データ数,99
チャンネル番号,,(1)HA-V01,(2)ST-CH01
波形名,,"Voltage01","Channel01"
単位,,"V","μST"
#EndHeader,日時(μs),(1)HA-V01,(2)ST-CH01
2024/03/15 23:59:59,000000,1.5,10
2024/03/15 23:59:59,500000,2.5,20
2024/03/16 00:00:00,000000,3.5,30
#BeginMark,4
CH名,コメント,値,単位,日時,日時(μs)
(1)HA-V01,tap,2.5,V,2024/03/15 23:59:59,500000
#EndMark"""

KEYENCE_ENGLISH = """#BeginHeader,7
Time of Starting Acq.,03/04/2024 22:00:00,000000
Sampling Rate,500000μs
No. of Data,3
Channel Number,,(1)HA-V01
Unit,,"V"
#EndHeader,Date/Time(μs),(1)HA-V01
03/04/2024 22:00:00,000000,1.5
03/04/2024 22:00:00,500000,2.5
03/04/2024 22:00:01,000000,3.5
"""

HIOKI = """"File name","AUTO0001.CSV","V 1.00"
"Title comment",""
"Trigger Time","'24-03-05 22:00:00"
"Ch","Mode","Range","Comment","Scaling","Ratio","Offset"
"CH-1","Voltage","1V","head","Off","-","-"
"Time","CH-1[V]","ALM-CH1","Event",
-1.000000000E+00, 1.50000E+00,0,0,
-5.000000000E-01, 2.50000E+00,0,0,
 0.000000000E+00, 3.50000E+00,0,1,
"""


def lvm(x_columns, *segments):
    return (
        f"LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nX_Columns\t{x_columns}\n"
        "Date\t2024/03/15\nTime\t21:00:00.0\n***End_of_Header***\t\n" + "".join(segments)
    )


def lvm_segment(rows, time="22:00:00.0", x0="0.0"):
    return (
        f"\t\nChannels\t1\t\nSamples\t2\t\nDate\t2024/03/15\t\nTime\t{time}\t\nY_Unit_Label\tV\t\n"
        f"X0\t{x0}\t\nDelta_X\t0.500000\t\n***End_of_Header***\t\t\nX_Value\tbed\tComment\n{rows}"
    )


LVM = lvm("No", lvm_segment("\t1.5\n\t2.5\tok\n"), lvm_segment("\t3.5\n", "22:00:01.0"))


def labchart_block(rows, days="45366.5", unit="V"):
    return (
        f"Interval=\t0.5 s\nExcelDateTime=\t{days}\t15/3/2024 12:00:00\n"
        "TimeFormat=\tStartOfBlock\nDateFormat=\t\n"
        f"ChannelTitle=\tbed\nRange=\t10.000 {unit}\nUnitName=\t*\n{rows}"
    )


LABCHART = labchart_block("0\t1.5\n0.5\t2.5\t#* tap #1 lights off \n1\t3.5\n")

OPENSIGNALS = """# OpenSignals Text File Format. Version 1
# {"00:11": {"sensor": ["ECG"], "column": ["nSeq", "I1", "A1"], "label": ["A1"], "sampling rate": 2, \
"date": "2024-3-5", "time": "7:3:4.5"}}
# EndOfHeader
14\t0\t1.5\t
15\t0\t2.5\t
0\t1\t3.5\t
"""

SHIMMER = """"sep=\t"
S1_Timestamp_FormattedUnix_CAL\tS1_GSR_UNCAL\tS1_GSR_CAL\tS1_Event_Marker_CAL\t
yyyy/mm/dd hh:mm:ss.000\tno_units\tuS\tno_units\t
2024/03/15 22:00:00.000\t100\t1.5\t-1\t
2024/03/15 22:00:00.500\t200\t2.5\t-1\t
2024/03/15 22:00:01.000\t300\t3.5\t-1\t
"""

SHIMMER_OLD = """D1\tD1\tD1
GSR\tTimestamp\tGSR
RAW\tCAL\tCAL
u12\tmSecs\tkOhms
100\t9000\t1.5
200\t9500\t2.5
300\t10000\t3.5
"""

EMPATICA = "1710540000.0, 1710540000.0, 1710540000.0\n2.0, 2.0, 2.0\n96,0,0\n160,0,0\n224,0,0\n"

PHYPHOX = (
    '"Time (s)";"Acceleration x (m/s^2)"\n0,000000E0;1,500000E0\n'
    "5,000000E-1;2,500000E0\n1,000000E0;3,500000E0\n"
)

SENSOR_LOGGER = (
    "time,seconds_elapsed,z\n1710540000000000000,0.1,1.5\n"
    "1710540000500000000,0.6,2.5\n1710540001000000000,1.1,3.5\n"
)

METAWEAR = """epoc (ms),timestamp (-0400),elapsed (s),x-axis (g)
1710540000000,2024-03-15T18.00.00.000,0.000,1.5
1710540000500,2024-03-15T18.00.00.500,0.500,2.5
1710540001000,2024-03-15T18.00.01.000,1.000,3.5
"""

GENEACTIV = """Device Type,GENEActiv   \0\0
Measurement Frequency,2.0 Hz
Start Time,2024-03-15 21:59:55:000
Time Zone,GMT +05:30

Sensor type,MEMS accelerometer x-axis
Units,g
Sensor type,User button event marker
Units
2024-03-15 22:00:00:000,1.5,0
2024-03-15 22:00:00:500,2.5,0
2024-03-15 22:00:01:000,3.5,1
"""


def actigraph(table, epoch="00:00:00"):
    return (
        "------------ Data File Created By ActiGraph GT3X+ date format "
        "dd/MM/yyyy at 2 Hz  Filter Normal -----------\n"
        f"Serial Number: X1\nStart Time 22:00:00\nStart Date 03/04/2024\nEpoch Period (hh:mm:ss) {epoch}\n"
        f"--------------------------------------------------\n{table}"
    )


ACTIGRAPH = actigraph("1.5,0,1\n2.5,0,1\n3.5,0,1\n")
ACTIGRAPH_STAMPED = actigraph(
    "Timestamp,Accelerometer X\n03/04/2024 22:00:00.000,1.5\n"
    "03/04/2024 22:00:00.500,2.5\n03/04/2024 22:00:01.000,3.5\n"
)

GRAPHTEC = """Vendor,GRAPHTEC Corporation
Model,GL240
Sampling,500ms
Total data points,3
Start time,2024-03-15,22:00:00
AMP settings
CH,Signal name,Input,Range,Filter,Span
CH1,"head",DC,5V,Off,2.5,-2.5,V
Data
Number,Date&Time,ms,CH1,Alarm1-10,AlarmOut
NO.,Time,ms,V,A1234567890,A1234
1,2024/03/15 22:00:00,0,+ 1.5,LLLLLLLLLL,LLLL
2,2024/03/15 22:00:00,500,+ 2.5,LLLLLLLLLL,LLLL
3,2024/03/15 22:00:01,0,+ 3.5,LLLLLLLLLL,LLLL
"""

YOKOGAWA = """"Model","DL850"
"BlockNumber",1,1
"TraceName","CH1","CH2"
"BlockSize",3,3
"Date","2024/03/15","2024/03/15"
"Time","22:00:00.00","22:00:00.00"
"VUnit","V","mV"
"SampleRate",2.0,2.0
"HResolution",5.000000e-01,5.000000e-01
"HOffset",0.000000e+00,0.000000e+00
"HUnit","s","s"

,1.5,7
,2.5,8
,3.5,7
"""

DATAQ = """"DATAQ Instruments","Samples per sec.",2
"Relative Time","Date","Time Stamp UTC","Chn 1","Chn 1 Events"
"sec","","","Volt",""
0.0,03/15/24,10:00:00 pm,1.5,
0.5,03/15/24,10:00:00 pm,2.5,
1.0,03/15/24,10:00:01 pm,3.5,
"""

PICOLOG = '"","Channel 1 Ave. (V)"\n"00:00:00.000","1.5"\n"00:00:00.500","2.5"\n"00:00:01.000","3.5"\n'

HICORDER = """"COMMENT","bed"
"DATE","03-15-2024"
"TIME","22:00:00.00"
"NUM_SIGS",2
"INTERVAL",5.000E-01
"HORZ_UNITS","S"
"VERT_UNITS","S","V"
"SIGNAL","TIME","ACH 1"
"DATA"
+0.000000000E+00,+1.500E+00
+5.000000000E-01,+2.500E+00
+1.000000000E+00,+3.500E+00
"""

ACQKNOWLEDGE = """night.acq
500 msec/sample
1 channels
Piezo, head (left)
Volts
min\tCH1\t
\t3\t
0\t1.5\t
0.00833333\t2.5\t
0.0166667\t3.5\t
"""

RDSAMP = """'Time and date','II'
'hh:mm:ss.mmm dd/mm/yyyy','mV'
'[22:00:00.000 15/03/2024]',1.5
'[22:00:00.500 15/03/2024]',2.5
'[22:00:01.000 15/03/2024]',3.5
"""

POLAR = """Phone timestamp;sensor timestamp [ns];X [mg]
2024-03-15T22:00:00.000;763855200000000000;1.5
2024-03-15T22:00:00.500;763855200500000000;2.5
2024-03-15T22:00:01.000;763855201000000000;3.5
"""

# Each file, and its first channel's name, unit and start. All hold 1.5, 2.5 and 3.5 at 2 Hz.
LOGGERS = {
    "keyence": (KEYENCE.encode("cp932"), "(1)HA-V01", "V", "2024-03-15 23:59:59"),
    "keyence english": (KEYENCE_ENGLISH.encode("cp932"), "(1)HA-V01", "V", "2024-03-04 22:00:00"),
    "acqknowledge": (ACQKNOWLEDGE, "Piezo, head (left)", "Volts", None),
    "acqknowledge padded": (ACQKNOWLEDGE.replace("\n", " \n"), "Piezo, head (left)", "Volts", None),
    "rdsamp": (RDSAMP, "II", "mV", "2024-03-15 22:00:00"),
    "polar": (POLAR, "X", "mg", "2024-03-15 22:00:00"),
    "hioki": (HIOKI, "CH-1", "V", "2024-03-05 21:59:59"),
    "lvm": (LVM, "bed", "V", "2024-03-15 22:00:00"),
    "labchart": (LABCHART, "bed", "V", "2024-03-15 12:00:00"),
    "opensignals": (OPENSIGNALS, "A1", "", "2024-03-05 07:03:04.500000"),
    "shimmer": (SHIMMER, "S1_GSR_CAL", "uS", "2024-03-15 22:00:00"),
    "shimmer old": (SHIMMER_OLD, "GSR", "kOhms", None),
    "empatica": (EMPATICA, "acc_x", "g", "2024-03-15 22:00:00+00:00"),
    "phyphox": (PHYPHOX, "Acceleration x", "m/s^2", None),
    "sensor logger": (SENSOR_LOGGER, "z", "", "2024-03-15 22:00:00+00:00"),
    "metawear": (METAWEAR, "x-axis", "g", "2024-03-15 18:00:00-04:00"),
    "geneactiv": (GENEACTIV, "MEMS accelerometer x-axis", "g", "2024-03-15 22:00:00+05:30"),
    "actigraph": (ACTIGRAPH, "Accelerometer X", "g", "2024-04-03 22:00:00"),
    "actigraph stamped": (ACTIGRAPH_STAMPED, "Accelerometer X", "g", "2024-04-03 22:00:00"),
    "graphtec": (GRAPHTEC, "CH1", "V", "2024-03-15 22:00:00"),
    "yokogawa": (YOKOGAWA, "CH1", "V", "2024-03-15 22:00:00"),
    "dataq": (DATAQ, "Chn 1", "Volt", "2024-03-15 22:00:00"),
    "picolog": (PICOLOG, "Channel 1 Ave.", "V", None),
    "hicorder": (HICORDER, "ACH 1", "V", "2024-03-15 22:00:00"),
}
