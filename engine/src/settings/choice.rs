//! Enums whose values users choose by name.

/// One named value of a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    name: &'static str,
    description: &'static str,
}

impl Choice {
    #[doc(hidden)]
    pub const fn new(name: &'static str, description: &'static str) -> Self {
        Self { name, description }
    }

    /// The name that users type.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// One line for a help text.
    pub const fn description(&self) -> &'static str {
        self.description
    }
}

/// Defines an enum with `ALL`, `name`, `description`, `from_name` and `Display`. It is exported for
/// `phaseret-spectrogram` only, and is not part of the interface.
///
/// A variant is `Name = "name": "Description"`, where the description also opens its documentation,
/// or `Name => choice` to take both from a [`Choice`].
#[doc(hidden)]
#[macro_export]
macro_rules! __named_enum {
    ($(#[$meta:meta])* pub enum $type:ident {
        $($(#[$own:meta])* $variant:ident = $name:literal: $description:literal,)*
    }) => {
        $crate::__named_enum! {
            $(#[$meta])* pub enum $type {
                $(#[doc = $description] #[doc = ""] $(#[$own])*
                $variant => $crate::Choice::new($name, $description),)*
            }
        }
    };
    ($(#[$meta:meta])* pub enum $type:ident {
        $($(#[$own:meta])* $variant:ident => $choice:expr,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$own])* $variant,)*
        }

        impl $type {
            /// Every value. New ones are added at the end.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            #[doc(hidden)]
            pub const CHOICES: &'static [$crate::Choice] = &[$($choice),*];

            #[doc(hidden)]
            pub const fn choice(self) -> $crate::Choice {
                Self::CHOICES[self as usize]
            }

            /// The name that users type.
            pub const fn name(self) -> &'static str {
                self.choice().name()
            }

            /// One line for a help text.
            pub const fn description(self) -> &'static str {
                self.choice().description()
            }

            /// The value of that name.
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|value| value.name() == name)
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

pub(crate) use __named_enum as named_enum;
