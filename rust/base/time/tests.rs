use super::*;

#[test]
fn reads_dates_as_people_type_them() {
    for text in [
        "2024-03-01T08:00:00Z",
        "20240301T080000Z",
        "2024-03-01T09:30:00+01:30",
        "2024-03-01T03:00:00-0500",
        "2024-03-01T08:00:00.999Z",
        "2024-03-01 08:00Z",
    ] {
        assert_eq!(text.parse::<Time>().unwrap().to_string(), "2024-03-01T08:00:00Z", "{text}");
    }
    assert_eq!("9999-12-31T23:59:59Z".parse(), Ok(Time::LATEST));
    for text in ["2024-03-01", "20240301"] {
        assert_eq!(text.parse::<Time>().unwrap().to_string(), "2024-03-01T00:00:00Z");
    }
}

#[test]
fn refuses_what_it_would_have_to_guess() {
    for text in ["2024-03-01T08:00:00", "01/03/2024", "2024-02-30", "yesterday", "", "2024"] {
        assert!(text.parse::<Time>().unwrap_err().starts_with("expected a date"), "{text}");
    }
}
