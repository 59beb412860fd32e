"""Agencies' published headers over synthetic rows.

Each column is `header=role`. A role in capitals is a key that must be read from that column. Any
other role only says what to fill the column with.
"""

import csv
import random
from datetime import datetime, timedelta

from support import write

AGENCIES = {
    "New York EMS": "CAD_INCIDENT_ID=INCIDENT,INCIDENT_DATETIME=RECEIVED,INITIAL_CALL_TYPE=class,"
    "INITIAL_SEVERITY_LEVEL_CODE=digit,FINAL_CALL_TYPE=TYPE,FINAL_SEVERITY_LEVEL_CODE=PRIORITY,"
    "FIRST_ASSIGNMENT_DATETIME=DISPATCHED,VALID_DISPATCH_RSPNS_TIME_INDC=flag,"
    "DISPATCH_RESPONSE_SECONDS_QY=seconds,FIRST_ACTIVATION_DATETIME=EN_ROUTE,"
    "FIRST_ON_SCENE_DATETIME=ARRIVED,INCIDENT_TRAVEL_TM_SECONDS_QY=seconds,"
    "FIRST_TO_HOSP_DATETIME=TRANSPORT,FIRST_HOSP_ARRIVAL_DATETIME=HOSPITAL,"
    "INCIDENT_CLOSE_DATETIME=CLEARED,HELD_INDICATOR=flag,INCIDENT_DISPOSITION_CODE=digit,"
    "BOROUGH=class,INCIDENT_DISPATCH_AREA=area,ZIPCODE=ATOM,POLICEPRECINCT=digit",
    "New York fire": "starfire_incident_id=INCIDENT,incident_datetime=RECEIVED,"
    "alarm_box_borough=class,alarm_box_number=ATOM,alarm_box_location=address,zipcode=area,"
    "highest_alarm_level=digit,incident_classification=TYPE,incident_classification_group=class,"
    "first_activation_datetime=DISPATCHED,first_on_scene_datetime=ARRIVED,"
    "engines_assigned_quantity=digit,other_units_assigned_quantity=digit",
    "New York police": "incident_date=day,add_ts=RECEIVED,disp_ts=DISPATCHED,arrivd_ts=ARRIVED,"
    "cip_jobs=class,typ_desc=TYPE,boro_nm=class,latitude=Y,longitude=X",
    "Cincinnati": "LATITUDE_X=Y,LONGITUDE_X=X,ADDRESS_X=address,CREATE_TIME_INCIDENT=RECEIVED,"
    "EVENT_NUMBER=INCIDENT,INCIDENT_TYPE_DESC=TYPE,NEIGHBORHOOD=class,"
    "ARRIVAL_TIME_PRIMARY_UNIT=ARRIVED,BEAT=BEAT,CLOSED_TIME_INCIDENT=CLEARED,"
    "DISPATCH_TIME_PRIMARY_UNIT=DISPATCHED",
    "Los Angeles fire": "Randomized Incident Number=INCIDENT,First In District=ATOM,"
    "Emergency Dispatch Code=class,Dispatch Sequence=sequence,Dispatch Status=class,Unit Type=KIND,"
    "PPE Level=class,Incident Creation Time (GMT)=RECEIVED,Time of Dispatch (GMT)=DISPATCHED,"
    "En Route Time (GMT)=EN_ROUTE,On Scene Time (GMT)=ARRIVED",
    "Los Angeles police": "Incident_Number=INCIDENT,Area_Occ=class,Rpt_Dist=ATOM,"
    "Dispatch_Date=day,Dispatch_Time=DISPATCHED,Call_Type_Code=TYPE",
    "Toronto": "_id=row,Area_of_Origin=class,Ext_agent_app_or_defer_time=between,"
    "Final_Incident_Type=TYPE,Fire_Alarm_System_Presence=class,Fire_Under_Control_Time=between,"
    "Incident_Number=INCIDENT,Incident_Station_Area=area,Incident_Ward=digit,"
    "Initial_CAD_Event_Type=class,Last_TFS_Unit_Clear_Time=CLEARED,Latitude=Y,Longitude=X,"
    "Smoke_Alarm_at_Fire_Origin_Alarm_Type=class,TFS_Alarm_Time=RECEIVED,TFS_Arrival_Time=ARRIVED",
    "Montreal": "INCIDENT_NBR=INCIDENT,CREATION_DATE_TIME=RECEIVED,INCIDENT_TYPE_DESC=TYPE,"
    "DESCRIPTION_GROUPE=class,CASERNE=area,NOM_VILLE=class,DIVISION=digit,NOMBRE_UNITES=digit,"
    "MTM8_X=east,MTM8_Y=north,LONGITUDE=X,LATITUDE=Y",
    "Seattle fire": "Address=address,Type=TYPE,Datetime=DISPATCHED,Latitude=Y,Longitude=X,"
    "Report Location=point,Incident Number=INCIDENT",
    "Raleigh": "incident_number=INCIDENT,incident_type=TYPE,exposure=digit,station=STATION,"
    "apt_room=digit,dispatch_date_time=DISPATCHED,arrive_date_time=ARRIVED,"
    "cleared_date_time=CLEARED,platoon=class,location_1=POINT",
    "San Francisco calls": "incident_number=INCIDENT,unit_id=UNIT,response_dttm=EN_ROUTE,"
    "dispatch_dttm=DISPATCHED,on_scene_dttm=ARRIVED,supervisor_district=digit,unit_type=KIND,"
    "case_location=POINT,data_as_of=later,data_loaded_at=later",
    "San Francisco incidents": "Incident Number=INCIDENT,Incident Date=day,Alarm DtTm=RECEIVED,"
    "Arrival DtTm=ARRIVED,Close DtTm=CLEARED,Suppression Units=digit,EMS Units=digit,"
    "First Unit On Scene=UNIT,Number of Alarms=digit,Station Area=area,Box=ATOM,point=POINT",
    "Travis County": "Incident_Number=INCIDENT,Response_Area=area,Problem=class,Incident_Type=TYPE,"
    "Response_Plan=class,Priority_Description=PRIORITY,Alarm_Level=digit,Map_Info=area,X_Long=X,"
    "Y_Lat=Y,ESD02_Shift=class,Phone_Pickup_Time=RECEIVED,Call_Entered_in_Queue=queued,"
    "First_Unit_Assigned=DISPATCHED,First_Unit_Enroute=EN_ROUTE,First_Unit_Staged=arrived,"
    "First_Unit_Arrived=ARRIVED,Call_Closed=CLEARED",
    "OscarTRACK": "id=row,incident_date=day,incident_num=INCIDENT,incident_address=address,"
    "call_sign=UNIT,time_initialized=RECEIVED,time_of_alarm=DISPATCHED,time_enroute=EN_ROUTE,"
    "time_on_scene=ARRIVED,time_transporting=TRANSPORT,time_at_hospital=HOSPITAL,"
    "time_available=CLEARED,time_downloaded=later,nature=TYPE",
    "Seattle police": "cad_event_number=INCIDENT,priority=PRIORITY,"
    "cad_event_clearance_description=class,"
    "cad_event_original_time_queued=RECEIVED,cad_event_arrived_time=queued,dispatch_precinct=digit,"
    "dispatch_sector=area,dispatch_beat=BEAT,dispatch_longitude=X,dispatch_latitude=Y,"
    "dispatch_reporting_area=area,cad_event_response_category=class,call_sign_dispatch_id=row,"
    "call_sign_dispatch_time=DISPATCHED,first_spd_call_sign_at_scene_time=arrived,"
    "first_spd_call_sign_dispatch_time=dispatched,call_sign_at_scene_time=ARRIVED,"
    "call_sign_in_service_time=CLEARED",
    "Virginia Beach": "Call Priority=PRIORITY,Rescue Squad Number=STATION,Block Address=address,"
    "Call Date and Time=RECEIVED,Entry Date and Time=queued,Dispatch Date and Time=DISPATCHED,"
    "En route Date and Time=EN_ROUTE,On Scene Date and Time=ARRIVED,Close Date and Time=CLEARED",
    "New Orleans": "NOPD_Item=INCIDENT,Type=TYPE,TypeText=class,Priority=PRIORITY,"
    "InitialType=class,InitialPriority=digit,TimeCreate=RECEIVED,TimeDispatch=DISPATCHED,TimeArrive=ARRIVED,"
    "TimeClosed=CLEARED,SelfInitiated=SOURCE,Beat=BEAT,PoliceDistrict=digit,Location=POINT",
    "Austin police": "Incident Number=INCIDENT,Incident Type=TYPE,Mental Health Flag=flag,"
    "Priority Level=PRIORITY,Response Datetime=RECEIVED,Response Hour=digit,"
    "First Unit Arrived Datetime=ARRIVED,Call Closed Datetime=CLEARED,Sector=ATOM,"
    "Initial Problem Description=class,Number of Units Arrived=digit,Unit Time on Scene=seconds",
    "London mobilisations": "IncidentNumber=INCIDENT,HourOfCall=digit,ResourceMobilisationId=row,"
    "Resource_Code=UNIT,PerformanceReporting=digit,DateAndTimeMobilised=DISPATCHED,"
    "DateAndTimeMobile=EN_ROUTE,DateAndTimeArrived=ARRIVED,TurnoutTimeSeconds=seconds,"
    "DateAndTimeLeft=CLEARED,DateAndTimeReturned=later,DeployedFromStation_Code=STATION,"
    "DeployedFromLocation=class,PumpOrder=digit,PlusCode_Description=class",
    "Detroit": "incident_id=INCIDENT,incident_location=address,call_description=TYPE,"
    "category=class,priority=PRIORITY,"
    "call_group=class,called_at=RECEIVED,zip_code=ATOM,precinct=digit",
}
# The least and most minutes from the call.
MINUTES = {
    "received": (0, 0),
    "queued": (0.3, 0.9),
    "dispatched": (1, 2),
    "en_route": (2.2, 3.5),
    "arrived": (5, 11),
    "between": (14, 20),
    "transport": (20, 28),
    "hospital": (32, 42),
    "cleared": (50, 60),
    "later": (600, 5000),
}
UNITS = ["E1", "E2", "E3", "L1", "M1", "M2", "M3", "M4"]


def columns_of(spec):
    return dict(column.rsplit("=", 1) for column in spec.split(","))


def expected(spec):
    return {role.lower(): header for header, role in columns_of(spec).items() if role.isupper()}


def log_of(spec, calls=120, units_per_call=(1,)):
    """A call about every 25 minutes, each to units that are free."""
    draw, when, rows = random.Random(1), datetime(2024, 3, 13), []
    free_at = dict.fromkeys(UNITS, when)
    for call in range(calls):
        when += timedelta(seconds=draw.randint(300, 2700))
        east, north = draw.random(), draw.random()
        lon, lat = f"{-99.9 + east / 10:.5f}", f"{40 + north / 10:.5f}"
        shared = {
            "incident": f"F24-{call:05}",
            "day": when.date(),
            "date": when.date(),
            "x": lon,
            "y": lat,
            "east": f"{300_000 + 9000 * east:.0f}",
            "north": f"{5_040_000 + 9000 * north:.0f}",
            "point": f"POINT ({lon} {lat})",
            "address": f"{draw.randint(1, 900)} Main St",
        }
        choices = {
            **dict.fromkeys(("type", "class"), ("Fall", "Fire", "Alarm", "Other")),
            **dict.fromkeys(("priority", "digit", "station"), "1234"),
            **dict.fromkeys(("atom", "area", "beat"), ("101", "102", "205", "206", "310")),
            **dict.fromkeys(("flag", "source"), "YN"),
            "seconds": range(100, 500),
        }
        of_call = {
            header: draw.choice(choices[role.lower()])
            for header, role in columns_of(spec).items()
            if role.lower() in choices
        }
        free = [unit for unit in UNITS if free_at[unit] <= when]
        for n, unit in enumerate(draw.sample(free, min(len(free), draw.choice(units_per_call)))):
            free_at[unit] = when + timedelta(minutes=60)
            own = {"unit": unit, "kind": unit[0], "sequence": n + 1, "row": len(rows) + 1}
            own["number"] = 70 + UNITS.index(unit)
            for role, span in MINUTES.items():
                own[role] = when + timedelta(seconds=round(60 * draw.uniform(*span)))
            cells = shared | own
            rows.append(
                [of_call.get(h) or cells[role.lower()] for h, role in columns_of(spec).items()]
            )
    path = write("", "log.csv")
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([columns_of(spec), *rows])
    return path
